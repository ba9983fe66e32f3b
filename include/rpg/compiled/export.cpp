// The part of rpg::compiled that holds the folder export.

#include <rpg/export/c_header.ipp>
