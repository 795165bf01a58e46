# On Windows a binary names the DLL that each of Pd's functions is in. The targets pd_import32 and pd_import64 do that.
# They are made from the names that Pd's headers declare, so that building needs no Windows Pd, nor any Pd64.
set(PD_LIBRARY "" CACHE FILEPATH "pd.dll or its import library, in place of the one that is made")
set(PD64_LIBRARY "" CACHE FILEPATH "The same for pd64.dll")

set(names "")
foreach(header IN ITEMS m_pd.h m_imp.h g_canvas.h)
    file(READ ${PD_INCLUDE_DIR}/${header} text)
    string(REGEX MATCHALL "\nEXTERN [^;(\n]+" declarations "${text}")
    list(FILTER declarations EXCLUDE REGEX "[][]")
    list(TRANSFORM declarations REPLACE "^.*[ *]([A-Za-z0-9_]+) *$" "\\1")
    list(APPEND names ${declarations})
endforeach()
list(FILTER names INCLUDE REGEX "^[A-Za-z0-9_]+$")
list(REMOVE_DUPLICATES names)
list(JOIN names "\n" names)
file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/pd.def "EXPORTS\n${names}\n")

function(add_import_library target dll given)
    set(library ${given})
    if(NOT library)
        set(library ${CMAKE_CURRENT_BINARY_DIR}/lib${target}.a)
        execute_process(COMMAND ${CMAKE_DLLTOOL} -d pd.def -D ${dll} -l ${library}
            WORKING_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR} RESULT_VARIABLE failure)
        if(failure)
            message(FATAL_ERROR "dlltool could not make the import library for ${dll}; set PD_LIBRARY and PD64_LIBRARY")
        endif()
    endif()
    add_library(${target} INTERFACE)
    target_link_libraries(${target} INTERFACE ${library})
endfunction()

add_import_library(pd_import32 pd.dll "${PD_LIBRARY}")
add_import_library(pd_import64 pd64.dll "${PD64_LIBRARY}")
