// The exceptions that windkf throws.
#pragma once

#include <stdexcept>

namespace windkf {

class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// A file or argument cannot be used. The message names it and the cause; nothing has changed.
class InputError : public Error {
 public:
  using Error::Error;
};

// An equation has no usable solution, or a filter cannot go on. A filter keeps the state it had.
class NumericalError : public Error {
 public:
  using Error::Error;
};

}  // namespace windkf
