// Running out of memory must give a message. Left alone, Linux grants more than it has and kills the process that uses
// it, and OpenBLAS retries for ever when one of its threads cannot have a work buffer.
#pragma once

namespace perpend::command {

/// Limits the process's data to about the machine's memory. Under a limit that has no room for a buffer a core, it
/// restarts the program with one BLAS thread: OpenBLAS has started its threads before main().
void fit_memory_limits(char** argv);

}  // namespace perpend::command
