//! When to give up on a call: after silence, or after too many transient failures.
//!
//! No call has a total time limit, because a large transfer on a slow link is not a fault.

use std::convert::Infallible;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll};
use std::time::Duration;

use bytes::Bytes;
use http_body::{Frame, SizeHint};

use crate::{ApiError, Retry};

/// An upload is handed to the connection in pieces of this size, so that its progress can be seen.
const PIECE_NUM_BYTES: usize = 64 << 10;
const LONGEST_PAUSE: Duration = Duration::from_secs(8);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Patience {
    pub silence: Duration,
    pub first_pause: Duration,
    pub max_attempts: u32,
}

impl Default for Patience {
    /// The pauses add up to between 3 and 6 s, which outlasts Cloud Storage's limit of one write a second to a name.
    fn default() -> Self {
        Self { silence: Duration::from_secs(30), first_pause: Duration::from_millis(100), max_attempts: 7 }
    }
}

impl Patience {
    /// Repeats `attempt` after transient failures, with pauses that double and are jittered.
    pub async fn retrying<T, F>(self, retry: Retry, mut attempt: impl FnMut(Pulse) -> F) -> Result<T, ApiError>
    where
        F: Future<Output = Result<T, ApiError>>,
    {
        let mut attempts_left = if retry == Retry::Never { 1 } else { self.max_attempts };
        let mut pause = self.first_pause;
        loop {
            attempts_left -= 1;
            let pulse = Pulse::default();
            match self.until_silent(&pulse, attempt(pulse.clone())).await {
                Err(error) if error.is_transient() && attempts_left > 0 => {
                    tracing::debug!(%error, attempts_left, "retrying a call");
                    tokio::time::sleep(pause.mul_f64(0.5 + fastrand::f64() / 2.0)).await;
                    pause = LONGEST_PAUSE.min(pause * 2);
                }
                result => return result,
            }
        }
    }

    async fn until_silent<T>(
        self,
        pulse: &Pulse,
        call: impl Future<Output = Result<T, ApiError>>,
    ) -> Result<T, ApiError> {
        const LOOKS_PER_SILENCE: u32 = 4;
        let mut call = pin!(call);
        let mut num_silent_looks = 0;
        while num_silent_looks < LOOKS_PER_SILENCE {
            if let Ok(result) = tokio::time::timeout(self.silence / LOOKS_PER_SILENCE, &mut call).await {
                return result;
            }
            num_silent_looks = if pulse.0.swap(false, Ordering::Relaxed) { 0 } else { num_silent_looks + 1 };
        }
        Err(ApiError::no_reply(format!("the server was silent for {:.1} s", self.silence.as_secs_f64())))
    }
}

/// How an attempt shows that bytes are still moving.
#[derive(Clone, Default)]
pub(crate) struct Pulse(Arc<AtomicBool>);

impl Pulse {
    pub fn beat(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// A request body that beats whenever the connection takes more of it.
    pub fn sending(&self, bytes: Bytes) -> PulsingBody {
        PulsingBody { rest: bytes, pulse: self.clone() }
    }
}

pub(crate) struct PulsingBody {
    rest: Bytes,
    pulse: Pulse,
}

impl http_body::Body for PulsingBody {
    type Data = Bytes;
    type Error = Infallible;

    fn poll_frame(mut self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<Option<Result<Frame<Bytes>, Infallible>>> {
        self.pulse.beat();
        let num_bytes = self.rest.len().min(PIECE_NUM_BYTES);
        Poll::Ready((num_bytes > 0).then(|| Ok(Frame::data(self.rest.split_to(num_bytes)))))
    }

    fn is_end_stream(&self) -> bool {
        self.rest.is_empty()
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::with_exact(self.rest.len() as u64)
    }
}
