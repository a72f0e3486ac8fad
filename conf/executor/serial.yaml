_target_: hidimo.executors.Serial
timeout: null  # seconds after which a call is ended and fails
retries: 0
