/** Lists that callbacks can change are replaced, never edited, so a loop over one is safe. All start as this one. */
export const NONE: readonly never[] = Object.freeze([]);

export function including<T>(list: readonly T[], item: T): readonly T[] {
  return list.concat([item]);
}

export function without<T>(list: readonly T[], item: T): readonly T[] {
  return list.filter((other) => other !== item);
}
