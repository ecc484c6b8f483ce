// GK with straightforward binary trees: a sum tree for each player, in which every parent is
// recomputed from its children, and a tree of maxima for the exact stopping test.
//
// Usage: sum_tree_gk MATRIX gk EPS MAX_ITER      Prints: iterations seconds residual
#include <algorithm>
#include <chrono>
#include <cmath>
#include <functional>
#include <random>

#include "matrix.h"

struct Max {
  double operator()(double a, double b) const { return std::max(a, b); }
};

template <class Combine> struct Tree {
  size_t leaves = 1;
  vector<double> node;
  Tree(size_t n, double value) {
    while (leaves < n) leaves *= 2;
    node.assign(2 * leaves, 0.0);
    std::fill_n(node.begin() + leaves, n, value);
    for (size_t p = leaves - 1; p > 0; p--) node[p] = Combine()(node[2 * p], node[2 * p + 1]);
  }
  void set(size_t i, double value) {
    node[i += leaves] = value;
    while (i /= 2) node[i] = Combine()(node[2 * i], node[2 * i + 1]);
  }
  size_t draw(double uniform) const {
    double left = uniform * node[1];
    size_t p = 1;
    while (p < leaves) {
      p *= 2;
      if (left >= node[p] && node[p + 1] > 0) left -= node[p++];
    }
    return p - leaves;
  }
};

int main(int argc, char **argv) {
  FILE *file = argc == 5 ? fopen(argv[1], "rb") : nullptr;
  if (!file) return 2;
  const auto head = read<int64_t>(file, 2);
  const size_t n = head[0];
  const Compressed cols(file, n, head[1]), rows(file, n, head[1]);
  const double eps = atof(argv[3]), eta = eps / 2;
  const int64_t max_iter = atoll(argv[4]);

  const auto start = std::chrono::steady_clock::now();
  std::mt19937_64 bits(0);
  auto uniform = [&] { return (bits() >> 11) / 9007199254740992.0; };
  vector<double> z(n), u(n), v(n);  // the counts of the columns, Az, and A^T y
  Tree<std::plus<double>> column_player(n, 1), row_player(2 * n, 1);
  Tree<Max> largest(n, 0);
  int64_t k = 0;
  do {
    const size_t j = column_player.draw(uniform()), drawn = row_player.draw(uniform());
    const size_t i = drawn % n;
    const double sign = drawn < n ? 1 : -1;
    z[j] += 1;
    for (int64_t p = cols.ptr[j]; p < cols.ptr[j + 1]; p++) {
      const int r = cols.index[p];
      u[r] += cols.value[p];
      row_player.set(r, std::exp(eta * u[r]));
      row_player.set(n + r, std::exp(-eta * u[r]));
      largest.set(r, std::fabs(u[r]));
    }
    for (int64_t p = rows.ptr[i]; p < rows.ptr[i + 1]; p++) {
      const int c = rows.index[p];
      v[c] += sign * rows.value[p];
      column_player.set(c, std::exp(-eta * v[c]));
    }
  } while (++k < max_iter && largest.node[1] > eps * k);
  const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
  printf("%lld %.6f %.6e\n", (long long)k, took.count(), largest.node[1] / k);
}
