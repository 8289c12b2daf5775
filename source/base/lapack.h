#ifndef softiga_source_base_lapack_h
#define softiga_source_base_lapack_h

// The BLAS and LAPACK routines that we call. deal.II wraps neither the banded
// ones nor products of parts of arrays.
extern "C"
{
  // clang-format off
  void dgemm_(const char *transa, const char *transb, const int *m,
              const int *n, const int *k, const double *alpha, const double *a,
              const int *lda, const double *b, const int *ldb,
              const double *beta, double *c, const int *ldc);

  void dgemv_(const char *trans, const int *m, const int *n,
              const double *alpha, const double *a, const int *lda,
              const double *x, const int *incx, const double *beta, double *y,
              const int *incy);

  double ddot_(const int *n, const double *x, const int *incx, const double *y,
               const int *incy);

  void dsyev_(const char *jobz, const char *uplo, const int *n, double *a,
              const int *lda, double *w, double *work, const int *lwork,
              int *info);

  void dsygv_(const int *itype, const char *jobz, const char *uplo,
              const int *n, double *a, const int *lda, double *b,
              const int *ldb, double *w, double *work, const int *lwork,
              int *info);

  void dsygvd_(const int *itype, const char *jobz, const char *uplo,
               const int *n, double *a, const int *lda, double *b,
               const int *ldb, double *w, double *work, const int *lwork,
               int *iwork, const int *liwork, int *info);

  void dsygvx_(const int *itype, const char *jobz, const char *range,
               const char *uplo, const int *n, double *a, const int *lda,
               double *b, const int *ldb, const double *vl, const double *vu,
               const int *il, const int *iu, const double *abstol, int *m,
               double *w, double *z, const int *ldz, double *work,
               const int *lwork, int *iwork, int *ifail, int *info);

  void dsbgv_(const char *jobz, const char *uplo, const int *n, const int *ka,
              const int *kb, double *ab, const int *ldab, double *bb,
              const int *ldbb, double *w, double *z, const int *ldz,
              double *work, int *info);

  void dpbtrf_(const char *uplo, const int *n, const int *kd, double *ab,
               const int *ldab, int *info);

  void dgbtrf_(const int *m, const int *n, const int *kl, const int *ku,
               double *ab, const int *ldab, int *ipiv, int *info);

  void dgbtrs_(const char *trans, const int *n, const int *kl, const int *ku,
               const int *nrhs, const double *ab, const int *ldab,
               const int *ipiv, double *b, const int *ldb, int *info);
  // clang-format on
}

#endif
