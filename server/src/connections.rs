//! Takes connections until the process is told to stop, and then lets their requests finish.

use std::convert::Infallible;
use std::io::{self, Read, Write};
use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use axum::Router;
use axum::body::HttpBody;
use axum::http::Request;
use axum::response::Response;
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use tokio::net::{TcpListener, TcpStream};
use tokio_io_timeout::TimeoutWriter;
use tower_service::Service;

use crate::{App, routes};

/// How long a client may take over a request's head or be idle, and may leave a reply unread.
const PATIENCE: Duration = Duration::from_secs(30);
/// How long replies have for being written when the server stops.
const LAST_WRITES: Duration = Duration::from_secs(2);
/// The most of a path that the log shows.
const LOGGED_PATH: usize = 200;

pub fn run(app: &Arc<App>, listener: std::net::TcpListener) -> io::Result<()> {
    // Reading and writing is a small part of the work.
    let threads = app.settings.threads.div_ceil(4);
    let runtime =
        tokio::runtime::Builder::new_multi_thread().worker_threads(threads).enable_all().build()?;
    listener.set_nonblocking(true)?;
    let app = Arc::clone(app);
    runtime.block_on(async { tokio::spawn(accept(app, TcpListener::from_std(listener)?)).await? })
}

async fn accept(app: Arc<App>, listener: TcpListener) -> io::Result<()> {
    let (router, open, mut stop) = (routes::router(&app), GracefulShutdown::new(), Stop::new()?);
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(PATIENCE);
    let (address, set) = (listener.local_addr()?, app.current.get().id.clone());
    app.log.tell(format_args!("serving the set {set} at http://{address}/"));
    let mut closing = None;
    loop {
        let accepted = tokio::select! {
            accepted = listener.accept() => accepted,
            () = stop.wait() => {
                if app.is_stopping.swap(true, Ordering::Relaxed) {
                    return Ok(());
                }
                app.log.tell(format_args!("stopping once the requests under way are answered"));
                closing = Some(tokio::time::Instant::now() + Duration::from_secs_f64(app.settings.drain));
                continue;
            }
            Some(()) = async { tokio::time::sleep_until(closing?).await; Some(()) } => break,
        };
        let (stream, client) = match accepted {
            Ok(accepted) => accepted,
            Err(cause) => {
                app.log.tell(format_args!("warning: cannot take a connection: {cause}"));
                tokio::time::sleep(Duration::from_millis(100)).await;
                continue;
            }
        };
        if open.count() >= app.settings.connections {
            app.metrics.turned_away.inc();
            turn_away(stream);
            continue;
        }
        let _ = stream.set_nodelay(true);
        let mut stream = TimeoutWriter::new(stream);
        stream.set_timeout(Some(PATIENCE));
        let (shared, router, gauge) =
            (Arc::clone(&app), router.clone(), app.metrics.connections.clone());
        let service = service_fn(move |request| {
            respond(Arc::clone(&shared), router.clone(), client, request)
        });
        let connection = open.watch(http.serve_connection(TokioIo::new(Box::pin(stream)), service));
        gauge.inc();
        tokio::spawn(async move {
            // A client that breaks off is no concern of the log's.
            let _ = connection.await;
            gauge.dec();
        });
    }
    drop(listener);
    // A client that has sent half a head, or is slow to read, is not waited for.
    let answered = async {
        while Arc::strong_count(&app.under_way) > 1 {
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
        tokio::time::sleep(LAST_WRITES).await;
    };
    tokio::select! {
        () = open.shutdown() => {}
        _ = tokio::time::timeout(app.settings.time_limit() + LAST_WRITES, answered) => {}
        () = stop.wait() => {}
    }
    Ok(())
}

async fn respond(
    app: Arc<App>,
    mut router: Router,
    client: SocketAddr,
    request: Request<Incoming>,
) -> Result<Response, Infallible> {
    let (start, method, uri) = (Instant::now(), request.method().clone(), request.uri().clone());
    let _under_way = Arc::clone(&app.under_way);
    let response = router.call(request).await?;
    let (status, took, path) = (response.status().as_u16(), start.elapsed(), uri.path());
    app.metrics.count_request(routes::label(path), status, took);
    if app.settings.log_requests {
        let (ip, bytes, micros) =
            (client.ip(), response.body().size_hint().lower(), took.as_micros());
        app.log.tell(format_args!(
            "{ip} {method} {path:.LOGGED_PATH$} {status} {bytes} B {micros} us"
        ));
    }
    Ok(response)
}

/// Answers without waiting for anything, so that it holds no file open.
fn turn_away(stream: TcpStream) {
    const BODY: &str =
        r#"{"error":"too many connections are open; try again in a moment","kind":"busy"}"#;
    let Ok(mut stream) = stream.into_std() else { return };
    let head = "HTTP/1.1 503 Service Unavailable\r\nconnection: close\r\nretry-after: 1\r\ncontent-type: application/json";
    let _ =
        stream.write(format!("{head}\r\ncontent-length: {}\r\n\r\n{BODY}", BODY.len()).as_bytes());
    let _ = stream.shutdown(std::net::Shutdown::Write);
    // Closing with a request unread would reset the connection, and might lose the reply.
    let _ = stream.read(&mut [0; 8192]);
}

/// Ctrl-C, and the signal with which a service manager stops a process.
#[cfg(unix)]
struct Stop([tokio::signal::unix::Signal; 2]);

#[cfg(unix)]
impl Stop {
    fn new() -> io::Result<Self> {
        use tokio::signal::unix::{SignalKind, signal};
        Ok(Self([signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?]))
    }

    async fn wait(&mut self) {
        let [interrupt, terminate] = &mut self.0;
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    }
}

#[cfg(windows)]
struct Stop(tokio::signal::windows::CtrlC);

#[cfg(windows)]
impl Stop {
    fn new() -> io::Result<Self> {
        tokio::signal::windows::ctrl_c().map(Self)
    }

    async fn wait(&mut self) {
        self.0.recv().await;
    }
}
