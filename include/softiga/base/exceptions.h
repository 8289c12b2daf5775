#ifndef softiga_base_exceptions_h
#define softiga_base_exceptions_h

#include <stdexcept>
#include <string>
#include <utility>

namespace SoftIGA
{
  /**
   * Input that we refuse, in Release builds too. The message gives the cause
   * and the remedy. The program ends with status 2.
   */
  class InputError : public std::runtime_error
  {
  public:
    explicit InputError(const std::string &message)
      : std::runtime_error(message)
    {
    }

    /** An error in one entry of the parameter file, such as "Softness/Eta". */
    InputError(std::string entry, const std::string &message)
      : std::runtime_error(message)
      , entry_path(std::move(entry))
    {
    }

    /** The entry at fault, or an empty string. */
    const std::string &
    entry() const
    {
      return entry_path;
    }

  private:
    std::string entry_path;
  };

  /**
   * A failure on valid input, such as a solver that did not converge or a full
   * disk. The program ends with status 1.
   */
  class RunError : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };
} // namespace SoftIGA

#endif
