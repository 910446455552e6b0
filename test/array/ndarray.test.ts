import assert from "node:assert/strict";
import { NDArray } from "mdlab";
import { refuses } from "../support/physics.js";

const matrix = NDArray.from([
  [1, 2, 3],
  [4, 5, 6],
]);

describe("NDArray", () => {
  it("is column-major, with trailing singleton axes", () => {
    assert.deepEqual(Array.from(matrix), [1, 4, 2, 5, 3, 6]);
    assert.deepEqual([matrix.get(1, 2), matrix.get(1, 2, 0), matrix.get(3)], [6, 6, 5]);
    assert.deepEqual(matrix.reshape([3, 2, 1]).toArray(), [
      [1, 5],
      [4, 3],
      [2, 6],
    ]);
  });

  it("broadcasts from the first axis", () => {
    assert.deepEqual(matrix.add([[10], [20]]).toArray(), [
      [11, 12, 13],
      [24, 25, 26],
    ]);
    assert.deepEqual(matrix.mul(matrix.permute([0, 2, 1])).shape, [2, 3, 3]);
    refuses(() => matrix.add([1, 2]), /add: the shapes 2×3 and 1×2 do not fit/);
  });

  it("permutes and replicates without copying", () => {
    const cube = matrix.repmat([1, 1, 1000]).permute([2, 0, 1]);
    assert.equal(cube.view.data, matrix.view.data);
    assert.equal(cube.get(999, 1, 0), 4);
  });

  it("keeps logical values apart from numbers", () => {
    const mask = matrix.gt(2).and(matrix.lt(6));
    assert.deepEqual([mask.dtype, mask.sum([0, 1]).get(), mask.add(0).dtype], ["logical", 3, "float64"]);
  });

  it("refuses a missing element, a ragged list, a complex result and JavaScript's operators", () => {
    refuses(() => matrix.get(2, 0), /get\(2, 0\) is not an element of a 2×3 array/);
    refuses(() => NDArray.from([[1, 2], [3]]), /entry \[1\].*should be a list of 2/);
    refuses(() => matrix.neg().sqrt(), /sqrt\(-1\) is complex/);
    refuses(() => matrix + 1, /operators do not work/);
  });
});
