import { PowerError } from "../kernel/errors.js";

/** Sorts so that each node comes after all that it needs. A cycle is refused with its path. */
export function orderByNeed<T extends { readonly name: string }>(
  nodes: readonly T[],
  needs: (node: T) => readonly T[],
): T[] {
  const ordered = new Set<T>();
  const path: T[] = [];
  const visit = (node: T): void => {
    if (ordered.has(node)) return;
    const start = path.indexOf(node);
    path.push(node);
    if (start >= 0) {
      const names = path.slice(start).map(({ name }) => name);
      throw new PowerError("cycle", `These would keep each other on for ever: ${names.join(" -> ")}`);
    }
    needs(node).forEach(visit);
    path.pop();
    ordered.add(node);
  };
  nodes.forEach(visit);
  return Array.from(ordered);
}
