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
         {"text.stl", "binary.stl", "colours.obj", "text.ply", "little.ply", "big.ply", "old.msh", "new.msh",
          "binary_old.msh", "binary_new.msh", "colours.off", "part.inp", "corner.3mf", "corner.gltf", "corner.glb"}) {
        const std::string bytes = corner_file(name);
        BOOST_TEST(parse_mesh(bytes).triangles.size() == 4U, name);
        BOOST_TEST(std::abs(area_and_volume(parse_mesh(bytes)).second - 4.5) < 1e-12, name);
        if (name != "colours.obj")
            CHECK_ERROR(parse_mesh(bytes.substr(0, bytes.size() - 30)), "cut off");
    }
}

BOOST_AUTO_TEST_CASE(text_as_it_is_saved) {
    for (const std::string name : {"text.stl", "colours.obj", "text.ply", "colours.off"}) {
        std::string changed = "\xEF\xBB\xBF";
        for (const char letter : corner_file(name))
            changed += letter == '\n'  ? "\r\n"
                       : letter == '.' ? ","
                                       : std::string(1, static_cast<char>(std::toupper(letter)));
        BOOST_TEST(std::abs(area_and_volume(parse_mesh(changed)).second - 4.5) < 1e-12, name);
    }
}

void check_box(const Mesh& mesh, const Point& low, const Point& high) {
    Eigen::AlignedBox3d box;
    for (const Point& point : mesh.points)
        box.extend(point);
    BOOST_TEST(box.isApprox({low, high}, 1e-12), box.min().transpose() << " to " << box.max().transpose());
}

Mesh changed_gltf(const std::string& from, const std::string& to) {
    std::string text = corner_file("corner.gltf");
    return parse_mesh(text.replace(text.find(from), from.size(), to));
}

BOOST_AUTO_TEST_CASE(parts_lie_where_their_files_place_them) {
    // The corner spans 2 x 3 x 4.5. It is mirrored to x = 3..5, turned a quarter about Z, and lifted by 7.
    const Mesh printed = parse_mesh(corner_file("corner.3mf"));
    check_box(printed, {-3, 3, 7}, {0, 5, 11.5});
    BOOST_TEST(printed.unit_m.value_or(0) == 0.01);
    // The same, scaled by (0.5, 1, 2) before the turn. Then its Y becomes Z, and its Z becomes -Y.
    const Mesh scanned = parse_mesh(corner_file("corner.glb"));
    check_box(scanned, {-3, -16, 1.5}, {0, -7, 2.5});
    BOOST_TEST(scanned.unit_m.value_or(0) == 1);
    // Moved to x = 10, and then turned a quarter about the upright line through (10, 1).
    const Mesh analysed = parse_mesh(corner_file("part.inp"));
    check_box(analysed, {8, 1, 0}, {11, 3, 4.5});
    BOOST_TEST(!analysed.unit_m);
}

BOOST_AUTO_TEST_CASE(without_a_scene_a_gltf_has_all_its_nodes) {
    BOOST_TEST(std::abs(area_and_volume(changed_gltf("\"scenes\"", "\"other\"")).second - 9) < 1e-12);
}

BOOST_AUTO_TEST_CASE(a_line_of_an_obj_may_go_on) {
    const Mesh box = read_mesh(MODAL_TEST_FILES "/meshes/continuation.obj");
    check_box(box, {0, 0, 0}, {2, 1, 1});
    BOOST_TEST(std::abs(area_and_volume(box).second - 2) < 1e-12);
    BOOST_TEST(area_and_volume(parse_mesh("g C:\\parts\\\nv 0 0 0\nv 2 \\\n0 0\nv\\\n0 3 0\nf 1 2 3")).first == 3);
}

BOOST_AUTO_TEST_CASE(a_face_need_not_be_convex) {
    BOOST_TEST(
        area_and_volume(parse_mesh("v 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0\nv 2 0 0\nf 1 2 3 4 5 6")).first == 3);
}

/// Gmsh 2.2, with the corners of a unit cube: 1 to 4 round its floor, and 5 to 8 above them.
Mesh in_a_cube(const std::vector<std::string>& elements) {
    std::string text = words("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n8\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n",
                             "5 0 0 1\n6 1 0 1\n7 1 1 1\n8 0 1 1\n$EndNodes\n$Elements\n", elements.size(), "\n");
    for (std::size_t k = 0; k < elements.size(); ++k)
        text += words(k + 1, " ", elements[k], "\n");
    return parse_mesh(text + "$EndElements\n");
}

BOOST_AUTO_TEST_CASE(an_element_in_several_physical_groups_counts_once) {
    const Mesh cube = in_a_cube({"6 2 1 1 1 2 3 5 6 7", "6 2 1 2 1 3 4 5 7 8", "6 2 2 2 1 3 4 5 7 8",
                                 "6 2 3 1 1 3 2 5 7 6", "6 2 4 1 1 2 3 5 6 7"});
    BOOST_TEST(std::abs(area_and_volume(cube).first - 6) < 1e-12);
    BOOST_TEST(std::abs(area_and_volume(cube).second - 1) < 1e-12);
}

BOOST_AUTO_TEST_CASE(elements_of_every_order_count_by_their_corners) {
    const auto check = [](const std::vector<int>& types, const char* corners, double volume) {
        for (const int type : types)
            BOOST_TEST(std::abs(area_and_volume(in_a_cube({words(type, " 0 ", corners)})).second - volume) < 1e-12,
                       type);
    };
    check({4, 11, 29, 30, 31, 137, 32, 33}, "1 2 4 5", 1.0 / 6);
    check({5, 12, 92, 93, 94, 17, 99, 100, 101}, "1 2 3 4 5 6 7 8", 1);
    check({6, 13, 90, 91, 106, 18, 111, 112, 113}, "1 2 3 5 6 7", 0.5);
    check({7, 14, 118, 119, 120, 19, 125, 126, 127}, "1 2 3 4 5", 1.0 / 3);
}

BOOST_AUTO_TEST_CASE(nodes_may_have_their_parameters) {
    const Mesh mesh =
        parse_mesh("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$ParametricNodes\n3\n1 0 0 0 0 1\n2 2 0 0 1 1 0.5\n"
                   "3 0 3 0 2 1 0.5 0.5\n$EndParametricNodes\n$Elements\n1\n1 2 0 1 2 3\n$EndElements\n");
    BOOST_TEST(area_and_volume(mesh).first == 3);
}

BOOST_AUTO_TEST_CASE(errors_name_the_remedy) {
    CHECK_ERROR(parse_mesh("v 0 0 0\nv 1 0 0\n"), "no faces");
    CHECK_ERROR(parse_mesh("v 0 0 0\nf 1 2 3\n"), "line 2: there is no point 2");
    CHECK_ERROR(parse_mesh("ISO-10303-21;\nHEADER;\n"), "export it as one of those");
    CHECK_ERROR(parse_mesh("$MeshFormat\n4.1 1 8\n"), "cut off");
    CHECK_ERROR(parse_mesh("$MeshFormat\n4 0 8\n"), "line 2: Gmsh's version 4 is not read");
    CHECK_ERROR(in_a_cube({"4 0 1 2 3 9"}), "line 17: there is no node 9");
    CHECK_ERROR(parse_mesh("OFF\n1 1\n0 0 0\n3 0 1 2\n"), "line 4: there is no point 1");
    CHECK_ERROR(parse_mesh("4OFF\n1 1\n"), "four coordinates");
    CHECK_ERROR(parse_mesh("*INCLUDE, INPUT=All.msh\n*STEP\n"), "other files, such as 'All.msh'");
    CHECK_ERROR(parse_mesh("*NODE\n1, 0\n*ELEMENT, TYPE=CAX4\n"), "only solids and shells");
    CHECK_ERROR(parse_mesh("*NODE\n1, 0\n*NGEN\n1, 9\n"), "line 3: nodes and elements that are generated");
    CHECK_ERROR(parse_mesh("{}"), "no glTF");
    CHECK_ERROR(changed_gltf("\"2.0\"", "\"1.0\""), "only version 2");
    CHECK_ERROR(changed_gltf("\"scene\"", R"("extensionsRequired": ["KHR_draco_mesh_compression"], "scene")"), "Draco");
    CHECK_ERROR(changed_gltf("\"scene\"", R"("extensionsRequired": ["EXT_meshopt_compression"], "scene")"),
                "meshopt, which is not read; export it without");
    CHECK_ERROR(changed_gltf("\"primitives\"", "\"other\""), "'primitives' not found");
    CHECK_ERROR(changed_gltf("\"indices\": 2", "\"indices\": 3"), "accessors have no number 3");
    CHECK_ERROR(changed_gltf("\"byteStride\": 16", "\"byteStride\": 20"), "accessor 0: it is cut off");
    CHECK_ERROR(changed_gltf("\"count\": 4", "\"count\": 3"), "only 3 points");
    CHECK_ERROR(changed_gltf("data:application/octet-stream;base64,", R"(a%20b.bin", "was": ")"),
                "'a b.bin' is missing");
    CHECK_ERROR(parse_mesh("ply\nformat ascii 1.0\nelement face 2000001\nend_header\n"), "2000000");
}

BOOST_AUTO_TEST_CASE(what_is_past_a_limit_is_refused) {
    CHECK_ERROR(parse_mesh("OFF 3 2000001 0\n"), "the limit is 2000000");
    CHECK_ERROR(
        parse_mesh("$MeshFormat\n2.2 1 8\n" + std::string("\1\0\0\0", 4) + "\n$EndMeshFormat\n$Nodes\n16000001\n"),
        "limit of 16000000 points");
    CHECK_ERROR(changed_gltf("\"children\": [1]", "\"children\": [0]"), "holds itself");
    std::string doubling; // Of 2^20 nodes
    for (int node = 1; node <= 20; ++node)
        doubling += words("{\"children\": [", node, ", ", node, "]}, ");
    CHECK_ERROR(changed_gltf("{\"children\": [1],", doubling + "{"), "limit of 100000 parts");
}

BOOST_AUTO_TEST_SUITE_END()
