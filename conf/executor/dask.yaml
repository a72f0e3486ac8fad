_target_: hidimo.executors.Dask
address: null  # of a running scheduler; by default a cluster is started on 127.0.0.1
workers: null  # of that local cluster; by default parallel, or one per core
timeout: null  # seconds after which a call is ended and fails
retries: 0
