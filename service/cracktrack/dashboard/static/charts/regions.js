// The smallest regions that hold the crack with given probabilities.

/**
 * An SVG path for each share, in mm with y downward, of the cells that it adds to the one before.
 * @param {LocationMap} map
 * @param {number[]} shares Ascending.
 */
export function regionsOf({ x_edges_mm: xs, y_edges_mm: ys, probabilities }, shares) {
  const cells = probabilities.flatMap((row, j) =>
    row.map((probability, i) => ({ probability, i, j })),
  );
  const paths = shares.map(() => "");
  let held = 0;
  for (const { probability, i, j } of cells.sort(
    (one, other) => other.probability - one.probability,
  )) {
    const region = shares.findIndex((share) => held < share);
    if (region < 0) break;
    paths[region] += `M${xs[i]} ${-ys[j]}H${xs[i + 1]}V${-ys[j + 1]}H${xs[i]}z`;
    held += probability;
  }
  return paths;
}
