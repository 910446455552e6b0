/** Section 2 of the paper: position Verlet closes Kepler's ellipse, and a softened attraction opens it into a rosette. */
import { type Figure, m, plot, subplot } from "mdlab";
import { positionVerlet } from "mdlab/paper";

function orbit(softening: number, title: string): Figure {
  const path = positionVerlet((r) => m`r = ${r}; -r / (r*r' + ${softening}^2)^1.5`, {
    positions: [1, 0],
    velocities: [0, 0.7],
    dt: 0.004,
    steps: 8000,
  });
  const { x, y } = m.all`x = squeeze(${path}(1, 1, :)); y = squeeze(${path}(1, 2, :))`;
  return plot(x, y, [0], [0], "k+", { title, xlabel: "x", ylabel: "y", equal: true });
}

const figure = subplot(1, 2, [orbit(0, "V = −1/r"), orbit(0.2, "V = −1/√(r² + 0.2²)")], { height: 520 });
console.log(figure.save("out/kepler.html"));
