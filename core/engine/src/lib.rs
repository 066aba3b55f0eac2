//! From a survey to its traces: the plugin host, the plan and the shots.
