/** Parameters for `fc.assert`: seeded and quick, unless `npm run fuzz` asks for a long run on a fresh seed. */
export function runs(quick = 200) {
  const seed = Number(process.env.ICMS_SEED ?? 7160);
  return { seed, numRuns: quick * Number(process.env.ICMS_FUZZ ?? 1) };
}
