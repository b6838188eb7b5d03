//! The bridge from the synchronous stages to the asynchronous clients.

use std::sync::LazyLock;

use tokio::runtime::{Builder, Runtime};

/// Its threads only drive sockets and timers. A call's own code runs on the thread that waits for it.
static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| {
    Builder::new_multi_thread()
        .worker_threads(2)
        .thread_name("cloud-io")
        .enable_all()
        .build()
        .expect("the process can start two threads")
});

/// Waits for `future`. Any number of threads may do so at once, but none that is itself running an async task.
pub fn block_on<F: Future>(future: F) -> F::Output {
    RUNTIME.block_on(future)
}
