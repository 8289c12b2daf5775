#include <softiga/app/figure_writer.h>
#include <softiga/app/study_parameters.h>
#include <softiga/app/study_run.h>

namespace SoftIGA::internal
{
  void
  run_study(RunContext &context)
  {
    StudySettings study;
    context.read(study_entries(study));
    const StudyResult result = perform_study(study,
                                             context.settings,
                                             context.communicator,
                                             context.observer);

    for (const Table &table : result.tables)
      {
        print_table(table, context.out);
        write_table(table, context.output);
      }
    for (const Figure &figure : result.figures)
      write_figure(figure, context.output, context.observer);

    context.summary                 = result.summary;
    context.summary_extras["study"] = keyword(study.type);
  }
} // namespace SoftIGA::internal
