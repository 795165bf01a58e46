#define BOOST_TEST_MODULE modal
// Header-only, so that the tests also build for another CPU.
#include <boost/test/included/unit_test.hpp>
