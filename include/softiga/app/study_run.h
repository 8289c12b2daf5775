#ifndef softiga_app_study_run_h
#define softiga_app_study_run_h

#include <softiga/app/run_context.h>

namespace SoftIGA::internal
{
  /** Performs the file's study, prints its tables and writes its files. */
  void
  run_study(RunContext &context);
} // namespace SoftIGA::internal

#endif
