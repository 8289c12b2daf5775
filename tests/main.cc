#define BOOST_TEST_MODULE softiga
#define BOOST_TEST_NO_MAIN
#include <softiga/base/parallel.h>

#include <boost/test/unit_test.hpp>

int
main(int argc, char **argv)
{
  const SoftIGA::Parallel::Session session(argc, argv);
  return boost::unit_test::unit_test_main(&init_unit_test, argc, argv);
}
