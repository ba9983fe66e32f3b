/* Runs an exported policy.h on the lines of its input, and fails if the self-test does.
 *
 * A line has 1 if it begins an episode, the observation, any mask, and for a controller the action
 * that the plant was then given. Each is answered by the action, and for a controller also by its
 * estimate, its health and whether it is blind. */

#include <stdio.h>

#include "policy.h"

static double next(void) {
  double number = -1;
  return scanf("%lf", &number) == 1 ? number : -1;
}

int main(void) {
  double begins, observation[policy_observations];
  policy_action action[policy_actions];
#ifdef policy_features
  static policy_state state;
#define STATE &state,
#else
#define STATE
#endif
  if (!policy_self_test()) return 1;
  while ((begins = next()) >= 0) {
#ifdef policy_features
    if (begins > 0) policy_reset(&state);
#endif
    for (int j = 0; j < policy_observations; ++j) observation[j] = next();
#ifdef MASKED
    unsigned char mask[policy_outputs];
    for (int j = 0; j < policy_outputs; ++j) mask[j] = (unsigned char)next();
    policy_act(STATE observation, mask, action);
#else
    policy_act(STATE observation, action);
#endif
    for (int i = 0; i < policy_actions; ++i) printf("%.17g ", (double)action[i]);
#ifdef policy_features
    for (int j = 0; j < policy_observations; ++j) printf("%.17g ", state.estimate[j]);
    for (int j = 0; j < policy_observations; ++j) printf("%d ", state.health[j]);
    printf("%d", state.blind);
    for (int i = 0; i < policy_actions; ++i) action[i] = (policy_action)next();
    policy_applied(&state, action);
#endif
    printf("\n");
  }
  return 0;
}
