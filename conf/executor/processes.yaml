_target_: hidimo.executors.Processes
workers: null  # one per core
timeout: null  # seconds after which a call is ended and fails
retries: 0
