#ifndef softiga_tests_support_refusal_h
#define softiga_tests_support_refusal_h

#include <softiga/base/exceptions.h>

#include <boost/test/unit_test.hpp>

#include <string>

namespace SoftIGA::Testing
{
  /** Whether @p work throws an InputError whose message holds @p part. */
  template <typename Work>
  boost::test_tools::predicate_result
  refuses(const Work &work, const std::string &part)
  {
    boost::test_tools::predicate_result result(false);
    try
      {
        work();
        result.message() << "accepted, instead of: " << part;
      }
    catch (const InputError &error)
      {
        result = std::string(error.what()).find(part) != std::string::npos;
        result.message() << "\"" << error.what() << "\" lacks: " << part;
      }
    return result;
  }
} // namespace SoftIGA::Testing

/** Checks that a statement throws an InputError whose message holds a text. */
#define CHECK_REFUSED(statement, text) \
  BOOST_TEST(SoftIGA::Testing::refuses([&] { statement; }, text))

#endif
