// The part of rpg::compiled that holds the folder replay.

#include <rpg/replay/buffer.ipp>
#include <rpg/replay/sampler.ipp>
#include <rpg/replay/window.ipp>
