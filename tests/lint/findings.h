// An offence against each check of clang-tidy, which .ci/lint must find. They stand in a header,
// since that is how it sees the sources of a unity build.
// clang-format off

#include <algorithm>
#include <cmath>
#include <condition_variable>
#include <csignal>
#include <cstring>
#include <fcntl.h>
#include <memory>
#include <numeric>
#include <set>
#include <stdexcept>
#include <string>
#include <vector>

#define assert(condition) ((condition) ? void() : std::abort())
#define TWICE(x) x + x
#define LARGER(x, y) ((x) > (y) ? (x) : (y))
#define BOTH(x) (x)++; (x)++

namespace findings {

class runtime_error;
int _Reserved;
typedef int Count;
enum Bits { first = 1, second = 2 };
enum Others { third = 1, fourth = 3 };
void take(int count, double share);
void take(int number, double share) { (void)number; }
bool ask();

struct Base {
  Base();
  Base(const Base &);
  Base(Base &&);
  virtual ~Base();
  virtual void step();
  int size;
};
struct Middle : Base {
  virtual void step();
};
struct Last : Middle {
  Last(const Last &) {}
  Last(int) { Last(1.0); }
  Last(double);
  template <typename Any> Last(Any &&any) { Base(std::move(any)); }
  void step() override { Base::step(); }
};
struct Near : Base {
  virtual void stop();
};
struct Owner {
  Owner(Owner &&other) noexcept : text(other.text) {}
  Owner &operator=(const Owner &other) { delete value; value = new int(*other.value); return *this; }
  int *value;
  std::string text;
};
struct Padded {
  char letter;
  int number;
};
struct Trivial {
  ~Trivial();
};
Trivial::~Trivial() = default;

void escape() noexcept { throw 1; }
int *allocate() noexcept { return new int; }
std::string held() { const std::string text = "a"; return text; }
std::size_t by_value(std::vector<int> values) { return values.size(); }
int branches(int a) { if (a > 0) return 1; else return 2; }
void ends() { ask(); return; }

template <typename List>
void in_a_template(List list) { List taken = std::move(list); taken.push_back(list.size()); }
template void in_a_template(std::vector<int>);

void numbers(int a, int b, double x, float y, bool *flag, signed char letter, long size) {
  take(/*other=*/1, 2.0);
  take(x, a);
  assert(a++ > 0);
  if (flag) ask();
  if (ask()) a = 1; else a = 1;
  size = a * b;
  size = long(a * b);
  a = int(x + 0.5);
  x = std::sqrt(x + a / b);
  x = ::sin(y);
  a = LARGER(a++, b);
  if (ask()) BOTH(a);
  a = letter;
  a = first | fourth;
  a = sizeof(sizeof(a));
  a = b - b;
  if (ask() == true) ask();
  if (ask());
  for (short i = 0; i < size; ++i) ask();
  do { continue; } while (false);
  bool is_on = ask();
  if (is_on) { if (is_on) ask(); }
  if (ask())
    ask();
    ask();
  flag = 0;
  flag = (bool *)size;
  for (int i = 0; i < 10;) {}
}

void c_library(char *text, const char *other, Padded *padded, std::string *object) {
  pthread_kill(pthread_self(), SIGTERM);
  if (posix_fadvise(0, 0, 0, 0) < 0) ask();
  if (std::strcmp(text, other) == 2) ask();
  if (std::memcmp(padded, padded + 1, sizeof(Padded)) == 0) ask();
  char name[8];
  std::memcpy(name, other, std::strlen(other));
  std::memset(padded, '0', 4);
  std::memset(object, 0, sizeof(std::string));
  text = (char *)std::malloc(std::strlen(other + 1));
  text = (char *)std::malloc(4) + 1;
  const char *names[] = {"a", "b", "c", "d" "e", "f", "g", "h"};
  [] { return __func__; }();
}

void library(std::vector<int> &values, const std::vector<double> &shares, std::set<int> &sorted,
             const std::vector<std::string> &texts, std::string &text, std::mutex &mutex,
             std::condition_variable &signal, std::vector<std::pair<int, int>> &pairs) {
  std::accumulate(shares.begin(), shares.end(), 0);
  values.erase(std::remove(values.begin(), values.end(), 1));
  std::remove(values.begin(), values.end(), 2);
  std::find(sorted.begin(), sorted.end(), 1);
  std::runtime_error("not thrown");
  std::unique_lock<std::mutex> lock(mutex);
  if (ask()) signal.wait(lock);
  std::string('x', 50);
  text = 65;
  text = std::string("a\0b");
  text = text.c_str();
  text = std::move(texts[0]);
  text.find("a");
  std::string empty = "";
  std::string_view none = nullptr;
  std::string_view dangling = std::string("gone");
  const std::string copy = texts.front();
  if (values.size() == 0) take(sizeof(values), copy.size());
  for (std::size_t i = 0; i < values.size(); ++i) take(values[i], 0.0);
  for (const std::string each : texts) text = text + each + text;
  for (const std::pair<long, long> &pair : pairs) ask();
  std::vector<int> grown;
  for (int i = 0; i < 10; ++i) grown.push_back(i);
  pairs.push_back(std::pair<int, int>(1, 2));
  auto shared = std::shared_ptr<int>(new int(1));
  auto unique = std::unique_ptr<int>(new int(1));
}

} // namespace findings
