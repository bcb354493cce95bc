// The parts of the map that labels have taken, so that no other goes there.

/** @typedef {{x: number, y: number, width: number, height: number}} Box by its centre, in pixels */

const CELL_PX = 48;

/** @param {Box} a @param {Box} b */
function overlap(a, b) {
  return (
    2 * Math.abs(a.x - b.x) < a.width + b.width && 2 * Math.abs(a.y - b.y) < a.height + b.height
  );
}

/** @param {Box} box */
function cellsOf({ x, y, width, height }) {
  const cells = [];
  const [left, top] = [x - width / 2, y - height / 2].map((px) => Math.floor(px / CELL_PX));
  for (let column = left; column * CELL_PX <= x + width / 2; column++) {
    for (let row = top; row * CELL_PX <= y + height / 2; row++) cells.push(column * 4096 + row);
  }
  return cells;
}

export class Space {
  /** @type {Map<number, Box[]>} */
  #cells = new Map();

  /** @param {Box} view what is on the screen */
  constructor(view) {
    this.view = view;
  }

  /** @param {{x: number, y: number}} point */
  shows({ x, y }) {
    return overlap(this.view, { x, y, width: 0, height: 0 });
  }

  /** Whether a box is wholly on the screen, and clear of all that are taken. @param {Box} box */
  fits(box) {
    const { x, y, width, height } = this.view;
    return (
      2 * Math.abs(box.x - x) + box.width <= width &&
      2 * Math.abs(box.y - y) + box.height <= height &&
      !cellsOf(box).some((cell) => this.#cells.get(cell)?.some((other) => overlap(box, other)))
    );
  }

  /** @param {Box} box */
  take(box) {
    for (const cell of cellsOf(box)) {
      if (!this.#cells.get(cell)?.push(box)) this.#cells.set(cell, [box]);
    }
  }

  /** Take the first of some boxes that fits. @param {Iterable<Box>} boxes */
  takeFirst(boxes) {
    for (const box of boxes) {
      if (!this.fits(box)) continue;
      this.take(box);
      return box;
    }
    return null;
  }
}

/** @type {WeakMap<HTMLElement, {look: string, width: number, height: number}>} */
const sizes = new WeakMap();

/** An element's size with a little air. Measuring is slow, so it is kept while `look` stays.
 * @param {HTMLElement} node @param {string} look */
export function sizeOf(node, look) {
  let size = sizes.get(node);
  if (size?.look !== look || size.width <= 2) {
    size = { look, width: node.offsetWidth + 2, height: node.offsetHeight + 2 };
    sizes.set(node, size);
  }
  return { width: size.width, height: size.height };
}
