type Place = 'localStorage' | 'sessionStorage';

// A browser that forbids storage throws at the very mention of it; the applet then only forgets.

export function recall(place: Place, key: string): string | undefined {
  try {
    return window[place].getItem(`icms.${key}`) ?? undefined;
  } catch {
    return undefined;
  }
}

/** No value removes the key. */
export function store(place: Place, key: string, value: string | undefined): void {
  try {
    if (value === undefined) window[place].removeItem(`icms.${key}`);
    else window[place].setItem(`icms.${key}`, value);
  } catch {
    return;
  }
}
