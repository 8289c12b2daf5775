#include <boost/test/unit_test.hpp>
#include <support/program.h>

using namespace SoftIGA::Testing;
namespace fs = std::filesystem;

BOOST_AUTO_TEST_CASE(every_example_runs_without_a_warning)
{
  unsigned int n_examples = 0;
  for (const fs::directory_entry &entry :
       fs::directory_iterator(SOFTIGA_SOURCE_DIR "/parameter_files"))
    if (const fs::path &file = entry.path(); file.extension() == ".prm")
      BOOST_TEST_CONTEXT(file.filename())
      {
        const Program program;
        const Outcome outcome = program.run({file, "--output", "output"});
        BOOST_TEST_REQUIRE(outcome.status == 0, outcome.err);
        BOOST_TEST(!contains(outcome.err, "warning"), outcome.err);
        BOOST_TEST(program.summary("n_dofs") > 0.);
        ++n_examples;
      }
  BOOST_TEST(n_examples >= 3U);
}
