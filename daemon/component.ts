/** A change of config that is ready and can no longer fail. Exactly one of its methods is called. */
export interface Prepared {
  /** Returns what changed, a short line each, for RELOAD to show. */
  commit(): string[];
  /** Gives back what `prepare` took. */
  abort?(): void;
}

/**
 * A part of a daemon that follows the config. Starting is the first reload: every component prepares, and only if all
 * succeed do they commit. That makes a reload all or nothing.
 */
export interface Component<Config> {
  /** Does all that can fail (opening ports, reading files) and changes nothing yet. Throws a sentence with the cure. */
  prepare(config: Config): Prepared | Promise<Prepared>;
  /** Also called when the start failed, so possibly before any commit. */
  stop(): void | Promise<void>;
}

export async function applyConfig<Config>(components: readonly Component<Config>[], config: Config): Promise<string[]> {
  const ready: Prepared[] = [];
  try {
    for (const component of components) ready.push(await component.prepare(config));
  } catch (error) {
    for (const prepared of ready) prepared.abort?.();
    throw error;
  }
  return ready.flatMap((prepared) => prepared.commit());
}
