// The part of rpg::compiled that holds the folder io.

#include <rpg/io/checkpoint.ipp>
#include <rpg/io/safetensors.ipp>
