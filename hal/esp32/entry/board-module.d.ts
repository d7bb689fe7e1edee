/** The project's compiled board. mcconfig gives tsc no types for a JSON module. */
declare module "dormouse-pm/board" {
  const board: import("../../../firmware/board.js").Board;
  export default board;
}
