//! Decides what is due in a lake and runs each stage under the lake's rules.
