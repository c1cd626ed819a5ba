//! What pointers may and must point to, and who calls whom.
