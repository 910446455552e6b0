/** Random programs in the notation, of which many are wrong, for comparing with Octave. */
import { seededRandom } from "../../lib/base/random.js";

export const VARIABLES = `s = 2; u = [3 -1 4 1]; v = [2; 7; -1.5]; A = [1 -2 3 0; 4 5.5 -6 2; 0 8 9 -1]; S = [2 -1 0; 1 3 1; 0.5 1 -2];
  C = reshape(mod((1:24) * 7, 11) - 4, 3, 4, 2); P = reshape([4 -2 1], 1, 1, 3); L = A > 1; Z = zeros(0, 3); W = [1 NaN -Inf 2];`;

const NAMES = ["s", "u", "v", "A", "A", "S", "C", "C", "P", "L", "W"];
const words = (text) => text.trim().split(/ {2,}|\n */);

const FORMS = words(`
  # + #   # - #   # .* #   # ./ #   # * #   # / s   -#   ~#   #'   #.'   #.^2   -#.^2   2.^-#   S^2 * #   # < #   # >= #   # == #   # ~= #   # & #   # | #
  # + # * s   # - # - #   # < # + 1 & #   (# + #) .* #   ~# == #   [# #]   [#, #]   [#; #]   [# -#]   [# - #]   [#' #']   [#; []]   ?:?   ?:-0.5:-?   (0:0.1:?)
  abs(#)   sign(#)   floor(#/2)   ceil(#/2)   round(#/2)   fix(#/2)   exp(#/9)   sin(#/1)   atan(#/1)   tanh(#/1)   erf(#/1)   sqrt(abs(#/1))   log(1 + #.^2)   isnan(#)   double(#)   logical(#)
  mod(#/1, #/1)   rem(#/1, #/1)   mod(#/10, 0.1)   atan2(#/1 + 0.25, #/1)   hypot(#/1, #/1)   min(#/1, #/1)   max(#/1, #/1)   xor(#, #)
  size(#)   size(#, ?)   ndims(#)   numel(#)   length(#)   isempty(#)   nnz(#)   isequal(#, #)   squeeze(#)   flip(#, ?)   reshape(#, [], 2)   reshape(#, 1, ?, [])   reshape(#, [2 ?])
  cat(?, #, #)   horzcat(#, #)   vertcat(#, #)   repmat(#, ?, 2)   repmat(#, [1 1 ?])   repmat(#, 2)   permute(#, [3 1 2])   ipermute(#, [3 1 2])   permute(#, [2 1])   transpose(#)
  diag(#)   diag(#, ? - 2)   triu(#)   triu(#, ? - 2)   tril(#, 1 - ?)   zeros(?)   ones(?, 2, ?)   eye(?, 3)   true(2, ?)   false(size(#))   linspace(-1, ?, ? + 2)
  sum(#)   sum(#, ?)   prod(#/1)   prod(#/1, ?)   mean(#/1)   mean(#/1, ?)   std(#/1)   min(#)   max(#)   min(#, [], ?)   max(#, [], ?)   cumsum(#)   cumsum(#, ?)   cumprod(#/1)   diff(#)   diff(#, 1, 2)   diff(u, 2)
  any(#)   all(#)   any(#, ?)   all(#, ?)   find(#)   find(#, ?)   sort(#)   sort(#, 2)   sort(#, 'descend')   dot(#/1, #/1)   dot(A, A + #, 2)   cross(v, v + #)   cross(A, A .* #)   norm(#/1)   norm(#/1, 1)   norm(#/1, Inf)   norm(#/1, 'fro')
  $(@)   $(@)   $(@)   $(@, @)   $(@, @)   $(@, @)   $(@, @)   $(@, @, @)   $(@, @, @)   $(@, @, @, 1)   $(# > 0)   (#)(@)   (#)(@, @)`);
const INDICES = words(
  `:   :   :   1   ?   ?   end   end-1   1:2   2:end   end:-1:1   [1 1]   [2 1 2]   [1; 3]   [1 2; 2 1]   ones(1, ?)   []   [true false true]   true   false   min(end, 2)   u(end)   [end 1]`,
);
const STATEMENTS = words(`
  x = $; x(@) = #   x = $; x(@) = ?   x = $; x(@, @) = ?   x = $; x(@, @) = #   x = $; x(@, @, @) = ?   x = $; x(@, @, @) = #   x = $; x(x > 1) = x(x > 1) * 2   x = $; x(end + ?) = 7
  x = $; x(@, :) = []   x = $; x(:, @) = []   x = u; x(@) = []   x = v; x(@) = []   x = C; x(:, :, @) = []   x = []; x(@, @) = #   x = []; x(1, :, :) = #   x = []; x(:, ?) = #   y = $; x = y; y(1) = 99
  [y, x] = max(#)   [y, x] = min(#, [], ?)   [y, x] = sort(#)   [y, x] = sort(#, 'descend')   [y, x] = find(#)   [x, y] = find(#)   [y, x] = size(#)   [x, y] = meshgrid(u, v)   [~, x] = meshgrid(1:?)
  f = ƒ(a, b) a .* s - b; s = 5; x = f(#, #)   f = ƒsum; x = f(#)`);

/** Statements that leave their result in x. */
export function randomPrograms(count, seed) {
  const { uniform } = seededRandom(seed);
  const pick = (list) => list[Math.floor(uniform() * list.length)];
  const fill = (form, depth) =>
    form.replace(/[#$?@]/g, (mark) => {
      if (mark === "#")
        return depth > 0 && uniform() < 0.5
          ? `(${fill(pick(FORMS), depth - 1)})`
          : pick(uniform() < 0.03 ? ["Z", "[]"] : NAMES);
      return mark === "@" ? fill(pick(INDICES), 0) : pick(mark === "$" ? NAMES : ["1", "2", "3"]);
    });
  return Array.from({ length: count }, () =>
    fill(uniform() < 0.3 ? pick(STATEMENTS) : `x = ${pick(FORMS)}`, 2).replaceAll("ƒ", "@"),
  );
}
