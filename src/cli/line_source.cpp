#include "cli/line_source.h"

#include <histedit.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <clocale>
#include <cstdio>
#include <cstdlib>
#include <system_error>
#include <utility>

#include "base/error.h"
#include "base/interrupt.h"
#include "cli/process.h"
#include "cli/terminal_text.h"
#include "functions/text.h"

namespace hedgerow::cli {
namespace {

constexpr int kHistoryEntries = 1000;
constexpr std::size_t kMaxListedWords = 100;

std::string WithoutLineEnd(std::string_view line) {
  if (line.ends_with('\n')) line.remove_suffix(1);
  if (line.ends_with('\r')) line.remove_suffix(1);
  return std::string(line);
}

/// Makes its directory if it can. Empty if the user has no home.
std::string HistoryPath() {
  const char* state = std::getenv("XDG_STATE_HOME");
  const char* home = std::getenv("HOME");
  const bool has_state = state != nullptr && *state == '/';
  if (!has_state && home == nullptr) return "";
  const std::string path = (has_state ? state : std::string(home) + "/.local/state") + "/hedgerow/history";
  for (std::size_t slash = path.find('/', 1); slash != std::string::npos; slash = path.find('/', slash + 1)) {
    mkdir(path.substr(0, slash).c_str(), S_IRWXU);
  }
  return path;
}

bool IsWordByte(unsigned char byte) { return std::isalnum(byte) != 0 || byte == '_' || byte >= 0x80; }

/// The longest run of whole characters that all the words start with.
std::string CommonPrefix(const std::vector<std::string>& words) {
  const std::string& first = words.front();
  std::size_t size = first.size();
  for (const std::string& word : words) {
    size = std::min<std::size_t>(size, std::ranges::mismatch(first, word).in1 - first.begin());
  }
  while (size > 0 && (first[size] & 0xC0) == 0x80) --size;
  return first.substr(0, size);
}

class LineEditor final : public LineSource {
 public:
  explicit LineEditor(Completer completer) : completer_(std::move(completer)) {
    // Statements are UTF-8 whatever the locale says, and in another one libedit would drop characters.
    if (std::setlocale(LC_CTYPE, "C.UTF-8") == nullptr) std::setlocale(LC_CTYPE, "");
    editor_.reset(el_init("hedgerow", stdin, screen_, stderr));
    if (editor_ == nullptr || history_ == nullptr) throw std::bad_alloc();
    UseHistory(H_SETSIZE, kHistoryEntries);
    UseHistory(H_SETUNIQUE, 1);
    UseHistory(H_LOAD, history_path_.c_str());
    Set(EL_CLIENTDATA, this);
    Set(EL_EDITOR, "emacs");
    Set(EL_SIGNAL, 1);
    Set(EL_HIST, history, history_.get());
    Set(EL_PROMPT, +[](EditLine* editor) { return Of(editor).prompt_.data(); });
    Set(EL_ADDFN, "complete", "Complete a word", +[](EditLine* editor, int) { return Of(editor).Complete(); });
    Set(EL_BIND, "^I", "complete", nullptr);
    Set(EL_BIND, "^R", "em-inc-search-prev", nullptr);
    Set(EL_BIND, "^W", "ed-delete-prev-word", nullptr);
    Set(EL_BIND, "\\e[3~", "ed-delete-next-char", nullptr);
    el_source(editor_.get(), nullptr);
  }

  std::optional<std::string> Read(const std::string& prompt) override {
    prompt_ = prompt;
    const Interrupt interrupt(CancelOnInterrupt(), {});
    Set(EL_PREP_TERM, 1);  // Before the prompt shows, so that the terminal does not act on what is typed at once.
    int count = 0;
    if (const char* line = el_gets(editor_.get(), &count)) return WithoutLineEnd(line);
    PrintNotice("\n");
    interrupt.Check();
    return std::nullopt;
  }

  void Remember(const std::string& entry) override {
    // Other shells may have added to the file.
    if (access(history_path_.c_str(), R_OK | W_OK) == 0) {
      UseHistory(H_CLEAR);
      UseHistory(H_LOAD, history_path_.c_str());
    }
    UseHistory(H_ENTER, entry.c_str());
    UseHistory(H_SAVE, history_path_.c_str());
  }

 private:
  static LineEditor& Of(EditLine* editor) {
    void* self = nullptr;
    el_get(editor, EL_CLIENTDATA, &self);
    return *static_cast<LineEditor*>(self);
  }

  template <class... Values>
  void Set(int setting, Values... values) {
    el_set(editor_.get(), setting, values...);
  }

  /// Failure is ignored: the shell works without a history.
  template <class... Values>
  void UseHistory(int operation, Values... values) {
    HistEvent event;
    history(history_.get(), &event, operation, values...);
  }

  unsigned char Complete() {
    const LineInfo& line = *el_line(editor_.get());
    const std::string typed(line.buffer, line.cursor);
    const std::size_t start = std::find_if_not(typed.rbegin(), typed.rend(), IsWordByte).base() - typed.begin();
    const std::string word = typed.substr(start);
    if (typed.empty() || typed.back() == ' ') return Replace("", "  ");  // Indentation, typed or pasted.
    const std::vector<std::string> words = completer_(std::string_view(typed).substr(0, start), word);
    if (words.empty()) return CC_ERROR;
    const std::string common = CommonPrefix(words);
    if (words.size() == 1 || common.size() > word.size()) return Replace(word, common);
    std::string list = "\n";
    for (std::size_t i = 0; i < std::min(words.size(), kMaxListedWords); ++i) list += Printable(words[i]) + "  ";
    std::fputs((list + (words.size() > kMaxListedWords ? "...\n" : "\n")).c_str(), screen_);
    return CC_REDISPLAY;
  }

  unsigned char Replace(const std::string& word, const std::string& replacement) {
    el_deletestr(editor_.get(), static_cast<int>(functions::CountCodePoints(word)));
    el_insertstr(editor_.get(), replacement.c_str());
    return CC_REFRESH;
  }

  Completer completer_;
  std::FILE* screen_ = isatty(STDOUT_FILENO) != 0 ? stdout : stderr;
  std::string prompt_;
  std::string history_path_ = HistoryPath();
  std::unique_ptr<History, void (*)(History*)> history_{history_init(), history_end};
  std::unique_ptr<EditLine, void (*)(EditLine*)> editor_{nullptr, el_end};
};

class PipedLines final : public LineSource {
 public:
  std::optional<std::string> Read(const std::string& /*prompt*/) override {
    constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
    std::string line;
    while (!line.ends_with('\n')) {
      const int byte = std::getchar();
      if (byte == EOF) break;
      line += static_cast<char>(byte);
    }
    interrupt_.Check();
    if (std::ferror(stdin) != 0) {
      Throw(ErrorCode::kIo, "Cannot read standard input: {}", std::generic_category().message(errno));
    }
    if (line.empty()) return std::nullopt;
    if (std::exchange(is_first_, false) && line.starts_with(kByteOrderMark)) line.erase(0, kByteOrderMark.size());
    return WithoutLineEnd(line);
  }

 private:
  Interrupt interrupt_{CancelOnInterrupt(), {}};
  bool is_first_ = true;
};

}  // namespace

std::unique_ptr<LineSource> MakeLineEditor(Completer completer) {
  return std::make_unique<LineEditor>(std::move(completer));
}

std::unique_ptr<LineSource> MakePipedLines() { return std::make_unique<PipedLines>(); }

}  // namespace hedgerow::cli
