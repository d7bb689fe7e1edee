/**
 * Makes a script report each loop iteration and function call, so that the simulator can stop one that never returns to
 * the event loop. Counting, unlike a timer, gives the same result on every engine and knows the line.
 */
import { parse, type Function as FunctionNode, type Node } from "acorn";
import { simple } from "acorn-walk";

export const COUNT_STEP = "$countStep";

/** Adds no line, so a source map of the script still gives the right lines. */
export function withStepCounting(script: string): string {
  const insertions: [offset: number, text: string][] = [];
  const onLoop = ({ body }: { body: Node }): void => {
    insertions.push([body.start, `{${COUNT_STEP}();`], [body.end, "}"]);
  };
  const onFunction = ({ body }: FunctionNode): void => {
    if (body.type === "BlockStatement") insertions.push([body.start + 1, `${COUNT_STEP}();`]);
    else insertions.push([body.start, `(${COUNT_STEP}(),`], [body.end, ")"]);
  };
  // Inner nodes are visited first, which is the order in which their closing brackets belong.
  simple(parse(script, { ecmaVersion: "latest" }), {
    WhileStatement: onLoop,
    DoWhileStatement: onLoop,
    ForStatement: onLoop,
    ForInStatement: onLoop,
    ForOfStatement: onLoop,
    Function: onFunction,
  });

  let result = "";
  let copied = 0;
  for (const [offset, text] of insertions.sort(([a], [b]) => a - b)) {
    result += script.slice(copied, offset) + text;
    copied = offset;
  }
  return result + script.slice(copied);
}
