// What the command asks of the operating system.
#pragma once

#include <filesystem>
#include <string>

namespace perpend::command {

/// Makes a closed pipe and a file-size limit errors that can be reported, rather than signals that end the process.
void turn_signals_into_errors();

/// From now on Ctrl-C or SIGTERM only sets interrupted(). Another, a second or more later, ends the process.
void defer_interrupts();
bool interrupted();

/// Whether writing this file would mix with what the command prints.
bool is_standard_output(const std::filesystem::path& file);

/// A regular file is replaced whole or not at all.
void replace_file(const std::filesystem::path& file, const std::string& text);

}  // namespace perpend::command
