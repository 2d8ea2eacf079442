import { Changing } from './changing.js';
import { recall, store } from './storage.js';

const PREFERS_DARK = matchMedia('(prefers-color-scheme: dark)');

/** Light or dark: the system's, until the user picks the other. */
class Theme extends Changing {
  private chosen: string | undefined = recall('localStorage', 'theme');

  constructor() {
    super();
    PREFERS_DARK.addEventListener('change', () => this.apply());
    this.apply();
  }

  get isDark(): boolean {
    return this.chosen === undefined ? PREFERS_DARK.matches : this.chosen === 'dark';
  }

  toggle(): void {
    const other = this.isDark ? 'light' : 'dark';
    this.chosen = this.isDark === PREFERS_DARK.matches ? other : undefined;
    store('localStorage', 'theme', this.chosen);
    this.apply();
  }

  private apply(): void {
    document.documentElement.style.colorScheme = this.isDark ? 'dark' : 'light';
    this.changed();
  }
}

export const theme: Theme = new Theme();
