_target_: hidimo.executors.Processes
workers: null  # by default parallel, or one per core
timeout: null  # seconds after which a call is ended and fails
retries: 0
