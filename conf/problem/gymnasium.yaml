_target_: hidimo.problems.gymnasium
name: HalfCheetah-v5
steps: 100  # the longest episode
random_start: false  # start each episode in another state, which makes the values noisy
must_last: false  # an episode that ends early is a failed evaluation
effort: false  # the mean squared action is a second objective
seed: ${seed}
