// The input of both programs.
// MATRIX: int64 n, int64 nnz, then A = P^T - I by columns and again by rows, each as
//         int64 indptr[n+1], int32 indices[nnz], float64 data[nnz].
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <vector>
using std::vector;

template <class T> static vector<T> read(FILE *file, int64_t count) {
  vector<T> values(count);
  if (fread(values.data(), sizeof(T), count, file) != size_t(count)) exit(2);
  return values;
}

struct Compressed {
  vector<int64_t> ptr;
  vector<int32_t> index;
  vector<double> value;
  Compressed(FILE *f, int64_t n, int64_t nnz)
      : ptr(read<int64_t>(f, n + 1)), index(read<int32_t>(f, nnz)), value(read<double>(f, nnz)) {}
};
