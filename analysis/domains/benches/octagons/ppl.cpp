// Times the strong closure of PPL's Octagonal_Shape<double>, for main.rs.
//
// Input, for each matrix: the numbers of variables and of bounds, then lines "i j c" that mean
// literal i - literal j <= c.
// Output: seconds of CPU time for one copy and closure, and the sum of the first matrix's closed bounds.

#include <ppl.hh>

#include <ctime>
#include <iomanip>
#include <iostream>
#include <vector>

using namespace Parma_Polyhedra_Library;

static Linear_Expression literal(unsigned index) {
  Linear_Expression variable = Variable(index / 2);
  return index % 2 ? -variable : variable;
}

int main() {
  unsigned variables, bounds, i, j;
  long limit;
  std::vector<Octagonal_Shape<double>> shapes;
  while (std::cin >> variables >> bounds) {
    shapes.emplace_back(variables);
    while (bounds-- && std::cin >> i >> j >> limit)
      shapes.back().add_constraint(literal(i) - literal(j) <= limit);
  }

  long rounds = 0;
  const std::clock_t start = std::clock();
  do {
    for (const auto& shape : shapes) {
      Octagonal_Shape<double> copy(shape);
      if (copy.is_empty()) return 1;  // The question is answered by strong closure.
      ++rounds;
    }
  } while (std::clock() - start < CLOCKS_PER_SEC / 10);
  const double seconds = double(std::clock() - start) / CLOCKS_PER_SEC / rounds;

  Coefficient sum = 0, top, bottom;
  bool reached;
  for (i = 0; i < 2 * shapes[0].space_dimension(); ++i)
    for (j = 0; j < (i & ~1u); ++j)
      if (shapes[0].maximize(literal(i) - literal(j), top, bottom, reached)) sum += top / bottom;
  std::cout << std::setprecision(9) << seconds << ' ' << sum << '\n';
}
