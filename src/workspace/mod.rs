//! Project discovery, configuration, documents and caches.
