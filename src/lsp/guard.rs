//! Makes sure that every request is answered, which `tower-lsp-server` leaves to its user.

use std::future::{poll_fn, ready};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::Pin;
use std::task::{Context, Poll};

use tower_lsp_server::jsonrpc::{Error, Request, Response};
use tower_service::Service;

use super::framing::MALFORMED;

type Answer<E> = Pin<Box<dyn Future<Output = Result<Option<Response>, E>> + Send>>;

pub struct Guard<S>(pub S);

impl<S> Service<Request> for Guard<S>
where
    S: Service<Request, Response = Option<Response>, Error: Send + 'static, Future: Send + Unpin + 'static>,
{
    type Response = Option<Response>;
    type Error = S::Error;
    type Future = Answer<S::Error>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.0.poll_ready(context)
    }

    fn call(&mut self, request: Request) -> Self::Future {
        let id = request.id().cloned();
        if let Some(error) = refusal(&request) {
            return Box::pin(ready(Ok(id.map(|id| Response::from_error(id, error)))));
        }
        let mut handler = self.0.call(request);
        Box::pin(poll_fn(move |context| {
            catch_unwind(AssertUnwindSafe(|| Pin::new(&mut handler).poll(context)))
                .unwrap_or_else(|_| Poll::Ready(Ok(id.clone().map(|id| Response::from_error(id, fault())))))
        }))
    }
}

fn refusal(request: &Request) -> Option<Error> {
    if request.method() == MALFORMED {
        let error = request.params().and_then(|error| serde_json::from_value(error.clone()).ok());
        return Some(error.unwrap_or_else(Error::invalid_request));
    }
    // A notification whose name starts so may be ignored, but a request may not.
    (request.method().starts_with("$/") && request.id().is_some()).then(Error::method_not_found)
}

/// The answer to a request whose work panicked. The panic's own message goes to standard error.
pub fn fault() -> Error {
    Error {
        message: "heaplive failed on this request; its log has the details".into(),
        ..Error::internal_error()
    }
}

#[cfg(test)]
mod tests {
    use std::convert::Infallible;

    use super::*;

    struct Panicking;

    impl Service<Request> for Panicking {
        type Response = Option<Response>;
        type Error = Infallible;
        type Future = Answer<Infallible>;

        fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
            Poll::Ready(Ok(()))
        }

        fn call(&mut self, _: Request) -> Self::Future {
            Box::pin(async { panic!("a fault in a handler") })
        }
    }

    #[tokio::test]
    async fn a_panic_becomes_the_requests_error() {
        let response = Guard(Panicking).call(Request::build("textDocument/hover").id(7).finish()).await;
        assert_eq!(response, Ok(Some(Response::from_error(7.into(), fault()))));
    }
}
