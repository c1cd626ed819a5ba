//! Heap liveness: access graphs, transfer rules, the two phases and value contexts.
