#include "../support/support.hpp"

#include "io/file.hpp"
#include "io/sample_library.hpp"
#include "model/limits.hpp"

#include <filesystem>
#include <map>

using namespace modal;
using namespace modal::test;

BOOST_AUTO_TEST_SUITE(sample_libraries_tests)

using Includes = std::map<std::string, std::string>;

SampleMap sfz(const std::string& text, Notes* notes = nullptr, const Includes& includes = {}) {
    const auto read = [&](const std::string& path) {
        if (includes.count(path) == 0)
            fail("it is not there");
        return includes.at(path);
    };
    return parse_sfz(text, {"main.sfz", [](const std::string& name) { return name; }, read}, notes);
}

SampleRegion only_region(const std::string& opcodes, const std::string& before = "") {
    return sfz(before + "<region> sample=a.wav " + opcodes).regions.at(0);
}

/// Each region as "PATH KEYS@ROOT VELOCITIES #TAKE;". A folder's have no keys.
std::string layout(const SampleMap& map) {
    std::string text;
    for (const SampleRegion& region : map.regions)
        text += words(text.empty() ? "" : "; ", std::filesystem::u8path(region.path).generic_u8string(), " ",
                      map.from_names ? "" : words(region.lowest_key, "-", region.highest_key), "@",
                      region.root_key ? words(*region.root_key) : "?", " ", region.softest, "-", region.loudest,
                      region.take > 0 ? words(" #", region.take) : "");
    return text;
}

std::string all_notes(const Notes& notes) {
    std::string text;
    for (const std::string& note : notes)
        text += note + "\n";
    return text;
}

std::string repeated(const std::string& text, Index times) {
    std::string all;
    while (times-- > 0)
        all += text;
    return all;
}

void add_file(const TemporaryFile& beside, const std::string& name, const std::string& contents = "") {
    const std::string path = beside.folder + "/" + name;
    std::filesystem::create_directories(std::filesystem::u8path(path).parent_path());
    write_file(path, contents);
}

BOOST_AUTO_TEST_CASE(a_header_inherits_from_those_above_and_resets_those_below) {
    const SampleMap map = sfz("<global> hivel=100 <master> lovel=10 <group> key=1 lovel=20"
                              "<region> sample=a <region> sample=b key=2 hivel=50"
                              "<effect> lovel=99 <curve> v001=1 <region> sample=c key=3"
                              "<group> <region> sample=d key=4 <group> lovel=30 <master> <region> sample=e key=5"
                              "<master> lovel=40 <global> sample=f <region> lokey=6");
    BOOST_TEST(layout(map) == "a 1-1@1 20-100; b 2-2@2 20-50; c 3-3@3 20-100; d 4-4@4 10-100; e 5-5@5 1-100; "
                              "f 6-127@60 1-127");
}

BOOST_AUTO_TEST_CASE(a_file_reads_the_same_however_it_is_saved) {
    for (const char* const text : {
             "<region>sample=my a=1.wav lokey=c#4 hikey=Eb4 pitch_keycenter=d4",
             "\xEF\xBB\xBF<REGION>\r\n\r\nSample = my a=1.wav \r\nKEY=62\tlokey=061 hikey=63.0\r\n",
             "/ old\n<region> /* key=1\n <region> */ key=62 // lokey=3\nlokey=61 hikey=63 sample=\"my a=1.wav\"//x",
             "<control> note_offset=2 octave_offset=-1 <region> key=72 lokey=b4 hikey=73 sample=my a=1.wav",
             "#define $A my\n#define $AB 62\n#define $F $A a\n<region> sample=$F=1.wav key=$AB lokey=61 hikey=63",
             "<region> sample=my a=1.wav key=62 #define $N lo #define $K 61 $Nkey=$K #define $K 63 hikey=$K",
         })
        BOOST_TEST(layout(sfz(text)) == "my a=1.wav 61-63@62 1-127");
    BOOST_TEST(layout(sfz("<region> sample=a lokey=c-1 hikey=g9 pitch_keycenter=sample")) == "a 0-127@? 1-127");
}

BOOST_AUTO_TEST_CASE(includes_are_pasted_in_with_the_definitions_of_their_place) {
    const Includes files{{"d/pp.txt", "#include \"d/keys.txt\""}, {"d/keys.txt", "<region> sample=$DYN.wav key=$K"}};
    const SampleMap map = sfz("#define $DYN pp\n<control> default_path=..\\x y=z\\\n"
                              "<group> hivel=60 #define $K 50 #include \"d\\$DYN.txt\" tune=5\n"
                              "#define $DYN ff\n<control> <group> lovel=61\n#include \"d/keys.txt\"",
                              nullptr, files);
    BOOST_TEST(layout(map) == "../x y=z/pp.wav 50-50@50 1-60; ff.wav 50-50@50 61-127");
    BOOST_TEST(map.regions[0].cents == 5);
}

BOOST_AUTO_TEST_CASE(levels_and_tunings_add_up, *boost::unit_test::tolerance(1e-6)) {
    const SampleRegion region =
        only_region("pitch=-12,5 transpose=-2 pitch_keytrack=50 volume=-6 amplitude=50 offset=100 end=900",
                    "<global> tune=99 global_tune=1 global_volume=-10 global_amplitude=80 <master> master_tune=2 "
                    "master_volume=-7 master_amplitude=50 <group> group_tune=4 group_volume=3 group_amplitude=25");
    BOOST_TEST(region.cents == -205.5);
    BOOST_TEST(region.cents_per_key == 50.0);
    BOOST_TEST(region.gain == 0.005);
    BOOST_TEST(region.first_sample == 100);
    BOOST_TEST(region.last_sample.value_or(0) == 900);
    BOOST_TEST(!region.release_s);
    BOOST_TEST(only_region("ampeg_release=1.5").release_s.value_or(0) == 1.5);
    BOOST_TEST(std::isinf(only_region("loop_mode=one_shot ampeg_release=1").release_s.value_or(0)));
    BOOST_TEST(only_region("amp_veltrack=50").dynamics.amplitude(63.5) == 0.625);
    BOOST_TEST(only_region("amp_velcurve_3=0.3", "<group> amp_velcurve_1=0.2").dynamics.amplitude(2) == 0.25);
    BOOST_TEST(only_region("amp_velcurve_27=0.5").dynamics.amplitude(77) == 0.75);
}

BOOST_AUTO_TEST_CASE(controllers_act_as_the_file_sets_them, *boost::unit_test::tolerance(1e-6)) {
    const SampleRegion region =
        only_region("amplitude_oncc20=50 amplitude_curvecc20=4 amplitude_oncc7=100 gain_cc21=-20 ampeg_release=1 "
                    "ampeg_releasecc20=2 amp_veltrack_oncc21=-100 amp_veltrack_curvecc21=9 tune_oncc22=100 "
                    "tune_curvecc22=1 <curve> curve_index=9 v127=0.25",
                    "<control> set_hdcc20=0.5 set_cc21=127 set_cc22=64");
    BOOST_TEST(region.gain == 0.0125);
    BOOST_TEST(region.release_s.value_or(0) == 2.0);
    BOOST_TEST(region.dynamics.tracking == 0.75);
    BOOST_TEST(region.cents == 0.0);
}

BOOST_AUTO_TEST_CASE(takes_are_numbered_without_gaps) {
    BOOST_TEST(layout(sfz("<group> key=1 seq_length=5 <region> sample=c seq_position=5 <region> sample=a "
                          "<region> sample=b seq_position=3")) == "c 1-1@1 1-127 #2; a 1-1@1 1-127; b 1-1@1 1-127 #1");
    BOOST_TEST(layout(sfz("<group> key=1 seq_length=2 <region> sample=b lorand=0.49 <region> sample=a hirand=0.5 "
                          "<region> sample=c seq_position=2")) == "b 1-1@1 1-127 #1; a 1-1@1 1-127; c 1-1@1 1-127 #2");
    BOOST_TEST(layout(sfz("<region> sample=a key=1 hirand=0.5 <region> sample=b key=1 hikey=2 lorand=0.5")) ==
               "a 1-1@1 1-127; b 2-2@1 1-127; b 1-1@1 1-127 #1");
}

BOOST_AUTO_TEST_CASE(crossfades_meet_in_the_middle) {
    Notes notes;
    BOOST_TEST(layout(sfz("<group> key=1 <region> sample=a xfin_hivel=20 xfout_lovel=40 xfout_hivel=60 "
                          "<region> sample=b xfin_lovel=40 xfin_hivel=60 xfout_lovel=80 xfout_hivel=101 "
                          "<region> sample=c xfin_lovel=80 xfin_hivel=101",
                          &notes)) == "a 1-1@1 1-50; b 1-1@1 51-90; c 1-1@1 91-127");
    BOOST_TEST(notes.empty());
}

BOOST_AUTO_TEST_CASE(of_regions_that_sound_at_once_the_first_stays) {
    Notes notes;
    BOOST_TEST(layout(sfz("<region> sample=close key=5 <region> sample=far key=5 <region> sample=next key=5 hikey=7",
                          &notes)) == "close 5-5@5 1-127; next 6-7@5 1-127");
    BOOST_TEST(contains(notes.at(0), "only the first is kept; that cuts or leaves out 2, such as far"));
}

BOOST_AUTO_TEST_CASE(what_is_no_note_is_left_out_and_named_once) {
    Notes notes;
    const SampleMap map =
        sfz("<control> set_cc20=90 label_cc20=Mic <global> sample=x cutoff=1 <region> trigger=release "
            "<region> trigger=release_key <region> on_locc64=64 on_hicc64=127 <region> key=-1 <region> locc64=64 "
            "<region> hicc20=89 <region> amplitude_oncc1=100 <region> loprog=1 <region> trigger=legato "
            "<region> sample=*sine <region> end=-1 <effect> type=x "
            "<region> sample=a locc20=90 hicc64=63 trigger=first cutoff=2 region_label=A b pan=3",
            &notes);
    BOOST_TEST(layout(map) == "a 0-127@60 1-127");
    BOOST_TEST(notes.size() == 7);
    for (const char* const part :
         {"2 regions for the release", "2 regions for a pedal", "4 regions for other settings", "1 region for legato",
          "1 region with a generator", "1 region with no sound", "passed over <effect>, cutoff, pan\n"})
        BOOST_TEST(contains(all_notes(notes), part));
}

BOOST_AUTO_TEST_CASE(one_key_switch_is_on) {
    const std::string regions = "<region> sample=a sw_last=c1 <region> sample=b sw_lolast=25 sw_hilast=27";
    BOOST_TEST(layout(sfz(regions)) == "a 0-127@60 1-127");
    BOOST_TEST(layout(sfz("<global> sw_default=d1" + regions)) == "b 0-127@60 1-127");
    BOOST_TEST(layout(sfz("<control> sw_default=d1" + regions)) == "b 0-127@60 1-127");
}

BOOST_AUTO_TEST_CASE(a_fault_costs_a_region_or_names_its_place) {
    for (const std::string fault : {"key=k", "volume=loud", "tune=nan", "offset=1,000", "offset=1 000",
                                    "lovel=", "lokey=9 hikey=8", "key=$K", "trigger=never", "sample="}) {
        Notes notes;
        BOOST_TEST(layout(sfz("<region> sample=a key=1\n<region> sample=b " + fault, &notes)) == "a 1-1@1 1-127");
        BOOST_TEST(contains(notes.at(0), "line 2: "));
    }
    CHECK_ERROR(sfz("#include \"a\"", nullptr, {{"a", "\n\n<group> key=k"}}), "a: line 3: key must be a key");
    CHECK_ERROR(sfz("\n#include \"gone\""), "line 2: gone: it is not there");
    CHECK_ERROR(sfz("\n<region sample=a"), "line 2: the header");
    CHECK_ERROR(sfz("\n/* <region> sample=a"), "line 2: this comment");
    CHECK_ERROR(sfz("#define A 1"), "line 1: #define needs a name");
    CHECK_ERROR(sfz("<region> sample=a trigger=release"), "for a key to play: left out 1 region for the release");
    CHECK_ERROR(sfz("Dear reader"), "it has no <region>");
}

BOOST_AUTO_TEST_CASE(limits_hold) {
    CHECK_ERROR(sfz("#include \"a\"", nullptr, {{"a", "#include \"main.sfz\""}}), "main.sfz includes itself");
    Includes chain;
    for (int k = 1; k < 17; ++k)
        chain[words(k)] = words("#include \"", k + 1, "\"");
    chain["17"] = "<region> sample=a";
    BOOST_TEST(sfz("#include \"2\"", nullptr, chain).regions.size() == 1);
    CHECK_ERROR(sfz("#include \"1\"", nullptr, chain), "nested past the limit of 16");
    CHECK_ERROR(sfz(repeated("#include \"a\"\n", limits::sfz_includes + 1), nullptr, {{"a", ""}}), "limit of 16384");
    CHECK_ERROR(sfz("#define $A x\n" + repeated("#define $A $A$A\n", 40)), "limit of 16 MB");
    CHECK_ERROR(sfz(repeated("<group>", limits::sfz_headers + 1)), "limit of 65536");
    CHECK_ERROR(sfz(repeated("<region> sample=a", limits::stacked_regions + 1)), "limit of 256");
    std::string many = "<global> sample=a", takes = many;
    for (int k = 0; k < limits::samples; ++k)
        many += words("<region> key=", k % 128, " lovel=", 1 + k / 128, " hivel=", 1 + k / 128);
    BOOST_TEST(count(sfz(many).regions) == limits::samples);
    CHECK_ERROR(sfz(many + "<region> key=1 lovel=127"), "limit of 4096");
    for (int k = 1; k < 20; ++k)
        takes += words("<region> seq_length=19 seq_position=", k);
    Notes notes;
    BOOST_TEST(count(sfz(takes, &notes).regions) == limits::takes);
    BOOST_TEST(contains(notes.at(0), "limit of 16"));
}

BOOST_AUTO_TEST_CASE(files_are_found_in_any_letter_case) {
    const TemporaryFile file("Harp.SFZ",
                             "#include \"DATA\\empty.txt\"\n<control> default_path=SAMPLES\\\n"
                             "<region> key=1 sample=fl\xDCgel\\it\xE2\x80\x99s c4.WAV <region> key=2 sample=Gone.wav");
    add_file(file, "data/Empty.txt");
    add_file(file, "Samples/Fl\xC3\xBCgel/It\xE2\x80\x99s C4.wav", "here");
    BOOST_TEST(is_sample_library(file.path));
    BOOST_TEST(!is_sample_library(file.folder + "/data/Empty.txt"));
    const SampleMap map = read_sample_map(file.path);
    BOOST_TEST(read_file(map.regions.at(0).path) == "here");
    const std::filesystem::path gone = std::filesystem::u8path(map.regions.at(1).path);
    BOOST_TEST((gone.filename() == "Gone.wav" && std::filesystem::is_directory(gone.parent_path())));
    add_file(file, "data/Empty.txt", "#include \"data/../harp.sfz\"");
    // Where the file system ignores case, harp.sfz is opened as it is spelt, and the circle closes one step later.
    const bool ignores_case = std::filesystem::exists(std::filesystem::u8path(file.folder + "/harp.sfz"));
    CHECK_ERROR(read_sample_map(file.path), words("Harp.SFZ: line 1: DATA/empty.txt: line 1: data/../harp.sfz",
                                                  ignores_case ? ": line 1: DATA/empty.txt" : "", " includes itself"));
}

BOOST_AUTO_TEST_CASE(a_published_library_is_read_whole, *boost::unit_test::precondition(has_data)) {
    const SampleMap map = read_sample_map(data_path("notes/xylophone/xylophone.sfz"));
    BOOST_TEST(map.regions.size() == 18);
    BOOST_TEST(contains(layout(map), "samples/G4_pp.flac 64-69@67 1-83"));
}

/// The layout of a folder of these WAV files, without their endings.
std::string folder_layout(std::vector<std::string> names, Notes* notes = nullptr) {
    for (std::string& name : names)
        name += ".wav";
    SampleMap map = map_sample_names(names, notes);
    for (SampleRegion& region : map.regions)
        region.path.resize(region.path.size() - 4);
    return layout(map);
}

BOOST_AUTO_TEST_CASE(notes_are_read_as_people_write_them) {
    for (const auto& [name, key] : std::map<std::string, int>{{"C4", 60},
                                                              {"a#3", 58},
                                                              {"Harp Bb4", 70},
                                                              {"Fs2", 42},
                                                              {"X_FSharp5_007", 78},
                                                              {"cis4", 61},
                                                              {"Es4", 63},
                                                              {"H2", 47},
                                                              {"PP B-1", 11},
                                                              {"Piano.ff.Db1", 25},
                                                              {"PianoC4", 60},
                                                              {"e flat 3", 51},
                                                              {"G4-1", 67},
                                                              {"060", 60},
                                                              {"440.25", 69},
                                                              {"261,6", 60},
                                                              {"bell 100 Hz", 43},
                                                              {"880", 81},
                                                              {"C5/01", 72},
                                                              {"As_029__F1_51", 29},
                                                              {"F\xE2\x99\xAF"
                                                               "3",
                                                               54}})
        BOOST_TEST(folder_layout({name}) == words(name, " @", key, " 1-127"));
    for (const std::string name : {"1B_v5_rr1", "3A", "tom 2", "rec_0060", "take 60", "A10", "Gamba4"})
        BOOST_TEST(folder_layout({name}) == name + " @? 1-127");
    BOOST_TEST(folder_layout({"As3", "B3", "H3"}) == "As3 @56 1-127; B3 @58 1-127; H3 @59 1-127");
    BOOST_TEST(folder_layout({"As3", "B3"}) == "As3 @58 1-127; B3 @59 1-127");
}

BOOST_AUTO_TEST_CASE(all_names_together_say_what_a_number_is) {
    BOOST_TEST(folder_layout({"60_127", "60_64", "63_127", "63_64", "66_127"}) ==
               "60_64 @60 1-64; 60_127 @60 65-127; 63_64 @63 1-64; 63_127 @63 65-127; 66_127 @66 1-127");
    BOOST_TEST(folder_layout({"127_110.0", "40_110.1"}) == "40_110.1 @45 1-40; 127_110.0 @45 41-127");
    BOOST_TEST(folder_layout({"C4_10", "C4_9"}) == "C4_9 @60 1-127; C4_10 @60 1-127 #1");
    BOOST_TEST(folder_layout({"B3_48", "B3_50", "B3_52"}) == "B3_48 @48 1-127; B3_50 @50 1-127; B3_52 @52 1-127");
    BOOST_TEST(folder_layout({"B3_C4", "B3_D4"}) == "B3_C4 @60 1-127; B3_D4 @62 1-127");
    BOOST_TEST(folder_layout({"hit_01", "hit_40"}) == "hit_01 @? 1-127; hit_40 @? 1-127");
    BOOST_TEST(folder_layout({"1B_rr1", "1B_rr2", "1C_rr1"}) == "1B_rr1 @? 1-127; 1B_rr2 @? 1-127 #1; 1C_rr1 @? 1-127");
}

BOOST_AUTO_TEST_CASE(the_layers_of_each_note_cover_all_velocities) {
    BOOST_TEST(folder_layout({"C4_ff", "C4_pp", "C4_mf", "D4_pp"}) ==
               "C4_pp @60 1-56; C4_mf @60 57-96; C4_ff @60 97-127; D4_pp @62 1-127");
    BOOST_TEST(folder_layout({"A0vH", "A0vL"}) == "A0vL @21 1-72; A0vH @21 73-127");
    BOOST_TEST(folder_layout({"hard/Piano A0", "soft/Piano A0"}) == "soft/Piano A0 @21 1-72; hard/Piano A0 @21 73-127");
    BOOST_TEST(folder_layout({"Piano C4v10", "Piano C4v2_rr2", "Piano C4v2_rr1", "demo"}) ==
               "demo @? 1-127; Piano C4v2_rr1 @60 1-63; Piano C4v2_rr2 @60 1-63 #1; Piano C4v10 @60 64-127");
    BOOST_TEST(folder_layout({"C4 vel 100", "C4 vel 30"}) == "C4 vel 30 @60 1-30; C4 vel 100 @60 31-127");
}

BOOST_AUTO_TEST_CASE(noises_and_other_microphones_are_left_out) {
    Notes notes;
    BOOST_TEST(folder_layout({"close C4", "close D4", "far C4", "rel1", "pedalD1", "Releases/C4"}, &notes) ==
               "close C4 @60 1-127; close D4 @62 1-127");
    BOOST_TEST(contains(notes.at(0), "left out 3 of the sounds as release or pedal noises"));
    BOOST_TEST(contains(notes.at(1), "such as far C4.wav"));
    BOOST_TEST(folder_layout({"Pedal Harp C4"}) == "Pedal Harp C4 @60 1-127");
}

BOOST_AUTO_TEST_CASE(subfolders_count_if_the_folder_has_no_sounds) {
    const TemporaryFile file("readme.txt", "A harp");
    BOOST_TEST(is_sample_library(file.folder));
    CHECK_ERROR(read_sample_map(file.folder), "it has no sound files");
    for (const char* const name : {"pp/C4.WAV", "ff/C4.flac", "ff/._C4.flac", ".trash/D4.wav"})
        add_file(file, name, name);
    const SampleMap map = read_sample_map(file.folder + "/");
    BOOST_TEST_REQUIRE(map.regions.size() == 2);
    BOOST_TEST(map.regions[0].name == "pp/C4.WAV");
    BOOST_TEST(read_file(map.regions[1].path) == "ff/C4.flac");
    add_file(file, "E4.aif");
    BOOST_TEST(read_sample_map(file.folder).regions.size() == 1);
}

BOOST_AUTO_TEST_SUITE_END()
