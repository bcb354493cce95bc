// Lines as the service sends them: see streets.py.

const PER_DEGREE = 100_000;

/** @param {number[]} steps @returns {{lat: number, lon: number}[]} */
export function cornersOf(steps) {
  let [lat, lon] = [0, 0];
  return Array.from({ length: steps.length / 2 }, (_, corner) => {
    lat += steps[2 * corner];
    lon += steps[2 * corner + 1];
    return { lat: lat / PER_DEGREE, lon: lon / PER_DEGREE };
  });
}
