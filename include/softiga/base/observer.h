#ifndef softiga_base_observer_h
#define softiga_base_observer_h

#include <string>

namespace SoftIGA
{
  /**
   * Receives what a computation has to say while it runs, since the library
   * prints nothing. Every rank receives the same calls.
   */
  class Observer
  {
  public:
    virtual ~Observer() = default;

    /** Something that may make the result differ from what the user expects. */
    virtual void
    warning(const std::string & /*message*/)
    {
    }

    /** A harmless choice that was made for the user. */
    virtual void
    note(const std::string & /*message*/)
    {
    }

    /** The @p fraction of a long @p task that is done. May be called often. */
    virtual void
    progress(const std::string & /*task*/, const double /*fraction*/)
    {
    }
  };

  /** An observer that discards everything. */
  inline Observer &
  silent_observer()
  {
    static Observer observer;
    return observer;
  }
} // namespace SoftIGA

#endif
