#pragma once

#include <stdexcept>

namespace waveplace {

// Python words the errors that users see. These checks keep the core safe whatever reaches it.
inline void require(bool condition, const char* message) {
    if (!condition)
        throw std::invalid_argument(message);
}

} // namespace waveplace
