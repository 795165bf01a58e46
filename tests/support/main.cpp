#define BOOST_TEST_MODULE modal
#include <boost/test/unit_test.hpp>
