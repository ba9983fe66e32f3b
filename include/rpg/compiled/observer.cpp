// The part of rpg::compiled that holds the folder observer, and the learner that uses it.

#include <rpg/algorithm/observed.ipp>
#include <rpg/observer/estimator.ipp>
#include <rpg/observer/explanation.ipp>
#include <rpg/observer/forecast.ipp>
#include <rpg/observer/history.ipp>
#include <rpg/observer/observer.ipp>
#include <rpg/observer/perception.ipp>
#include <rpg/observer/tracker.ipp>
