#include "../support/support.hpp"

#include "io/file.hpp"
#include "io/mesh_file.hpp"

#include <Eigen/Geometry>

using namespace modal;
using namespace modal::test;

BOOST_AUTO_TEST_SUITE(mesh_files_tests)

std::string corner_file(const std::string& name) {
    return read_file(MODAL_TEST_FILES "/../fuzz/seeds/mesh/" + name);
}

/// The area counts a triangle that lies the wrong way, and the volume does not.
std::pair<double, double> area_and_volume(const Mesh& mesh) {
    std::pair<double, double> sums;
    for (const auto& [a, b, c] : mesh.triangles) {
        const Point twice = (mesh.points[b] - mesh.points[a]).cross(mesh.points[c] - mesh.points[a]);
        sums.first += twice.norm() / 2;
        sums.second += twice.dot(mesh.points[a] + Point::Ones()) / 6;
    }
    return sums;
}

BOOST_AUTO_TEST_CASE(every_format_gives_the_same_corner) {
    for (const std::string name :
         {"text.stl", "binary.stl", "colours.obj", "text.ply", "little.ply", "big.ply", "old.msh", "new.msh"}) {
        const std::string bytes = corner_file(name);
        BOOST_TEST(parse_mesh(bytes).triangles.size() == 4U, name);
        BOOST_TEST(std::abs(area_and_volume(parse_mesh(bytes)).second - 4.5) < 1e-12, name);
        if (name != "colours.obj")
            CHECK_ERROR(parse_mesh(bytes.substr(0, bytes.size() - 30)), "cut off");
    }
}

BOOST_AUTO_TEST_CASE(text_as_it_is_saved) {
    for (const std::string name : {"text.stl", "colours.obj", "text.ply"}) {
        std::string changed = "\xEF\xBB\xBF";
        for (const char letter : corner_file(name))
            changed += letter == '\n'  ? "\r\n"
                       : letter == '.' ? ","
                                       : std::string(1, static_cast<char>(std::toupper(letter)));
        BOOST_TEST(std::abs(area_and_volume(parse_mesh(changed)).second - 4.5) < 1e-12, name);
    }
}

BOOST_AUTO_TEST_CASE(a_face_need_not_be_convex) {
    BOOST_TEST(
        area_and_volume(parse_mesh("v 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0\nv 2 0 0\nf 1 2 3 4 5 6")).first == 3);
}

BOOST_AUTO_TEST_CASE(errors_name_the_remedy) {
    CHECK_ERROR(parse_mesh("v 0 0 0\nv 1 0 0\n"), "no faces");
    CHECK_ERROR(parse_mesh("v 0 0 0\nf 1 2 3\n"), "line 2: there is no point 2");
    CHECK_ERROR(parse_mesh("ISO-10303-21;\nHEADER;\n"), "export it as one of those");
    CHECK_ERROR(parse_mesh("$MeshFormat\n4.1 1 8\n"), "save it as ASCII");
    CHECK_ERROR(parse_mesh("ply\nformat ascii 1.0\nelement face 2000001\nend_header\n"), "2000000");
}

BOOST_AUTO_TEST_SUITE_END()
