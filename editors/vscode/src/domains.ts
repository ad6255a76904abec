/** The domains that the server knows, each with what it can express. */
export const DOMAINS: Readonly<Record<string, string>> = {
  auto: "Start cheap, and use stronger domains only where a check needs them.",
  sign: "Negative, zero or positive.",
  constant: "x == 3",
  "constant-set": "x == 1 || x == 4",
  interval: "0 <= x <= 9",
  congruence: "x % 4 == 0",
  zone: "x - y <= 3",
  octagon: "x + y <= 3",
  affine: "x == 2 * y + z",
  grid: "(x + y) % 2 == 0",
  "symbolic-range": "Bounds that are linear in earlier variables.",
  template: "Bounds on the forms that the function itself tests.",
  polyhedra: "Any linear inequalities.",
};
