#include "tools/report/trade_off_plot.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "tools/cli/text.h"

namespace steinerfs::tools {
namespace {

constexpr double kPlotLeft = 70;
constexpr double kPlotRight = 590;
constexpr double kPlotTop = 56;
constexpr double kPlotBottom = 456;
constexpr double kLegendLeft = 625;
constexpr double kLegendStep = 22;
constexpr double kPictureWidth = 940;
constexpr std::string_view kBoundLine = R"(fill="none" stroke="#222" stroke-width="1.5")";
constexpr std::string_view kSharingLine = R"(fill="none" stroke="#777" stroke-dasharray="6 4")";

std::string xml_text(std::string_view text) {
  std::string escaped;
  for (const char c : printable(text)) {
    escaped += c == '&' ? "&amp;" : c == '<' ? "&lt;" : c == '>' ? "&gt;" : std::string(1, c);
  }
  return escaped;
}

// Maps a range of values, widened to round ticks, onto pixels.
class Axis {
 public:
  Axis(double low, double high, double from_pixel, double to_pixel)
      : from_pixel_(from_pixel), to_pixel_(to_pixel) {
    const double rough = std::max(high - low, 0.1) / 8;
    const double decade = std::pow(10, std::floor(std::log10(rough)));
    step_ = decade * (rough > 5 * decade ? 10 : rough > 2 * decade ? 5 : 2);
    first_tick_ = std::max(0, static_cast<int>(std::floor(low / step_ - 0.4)));
    last_tick_ = static_cast<int>(std::ceil(high / step_ + 0.4));
  }

  double pixel(double value) const {
    return std::lerp(from_pixel_, to_pixel_,
                     (value / step_ - first_tick_) / (last_tick_ - first_tick_));
  }
  std::vector<double> ticks() const {
    std::vector<double> values;
    for (int tick = first_tick_; tick <= last_tick_; ++tick) values.push_back(tick * step_);
    return values;
  }

 private:
  double from_pixel_;
  double to_pixel_;
  double step_;
  int first_tick_;
  int last_tick_;
};

struct Pixel {
  double x;
  double y;
};

class Picture {
 public:
  void line(const std::vector<Pixel>& points, std::string_view style) {
    std::vector<std::string> pairs;
    pairs.reserve(points.size());
    for (const auto [x, y] : points) pairs.push_back(fmt::format("{:.1f},{:.1f}", x, y));
    body_ += fmt::format("<polyline points=\"{}\" {}/>\n", joined(pairs, " "), style);
  }
  void text(Pixel at, std::string_view anchor, std::string_view words,
            std::string_view style = "") {
    body_ += fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\" {}>{}</text>\n", at.x,
                         at.y + 4, anchor, style, xml_text(words));
  }
  void circle(Pixel at, double radius, std::string_view style) {
    body_ += fmt::format("<circle cx=\"{:.1f}\" cy=\"{:.1f}\" r=\"{}\" {}/>\n", at.x, at.y, radius,
                         style);
  }
  void extreme(Pixel at) { circle(at, 12, R"(fill="none" stroke="#222")"); }
  void marker(Pixel at, std::size_t number, bool chosen) {
    circle(at, 8, fmt::format(R"(fill="{}" stroke="white")", chosen ? "#c2410c" : "#1d5fa8"));
    text(at, "middle", std::to_string(number), R"(fill="white" font-size="11")");
  }
  std::string finish(double height) const {
    return fmt::format(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0}\" height=\"{1}\" "
        "viewBox=\"0 0 {0} {1}\" font-family=\"sans-serif\" font-size=\"13\" fill=\"#222\">\n"
        "<rect width=\"{0}\" height=\"{1}\" fill=\"white\"/>\n{2}</svg>\n",
        kPictureWidth, height, body_);
  }

 private:
  std::string body_;
};

void draw_axes(Picture& picture, const Axis& across, const Axis& up) {
  constexpr std::string_view kGrid = R"(stroke="#e4e4e4")";
  for (const double tick : across.ticks()) {
    const double x = across.pixel(tick);
    picture.line({{x, kPlotTop}, {x, kPlotBottom}}, kGrid);
    picture.text({x, kPlotBottom + 14}, "middle", fmt::format("{:g}", tick));
  }
  for (const double tick : up.ticks()) {
    const double y = up.pixel(tick);
    picture.line({{kPlotLeft, y}, {kPlotRight, y}}, kGrid);
    picture.text({kPlotLeft - 8, y}, "end", fmt::format("{:g}", tick));
  }
  picture.text({(kPlotLeft + kPlotRight) / 2, kPlotBottom + 38}, "middle",
               "Disk space per byte of data");
  picture.text({-(kPlotTop + kPlotBottom) / 2, 22}, "middle",
               "Bytes sent to rebuild one node, per byte of data", "transform=\"rotate(-90)\"");
}

// Returns where the legend ends.
double draw_legend(Picture& picture, std::span<const codec::Figures> codes,
                   std::string_view chosen) {
  double y = kPlotTop + 8;
  const auto caption = [&](std::string_view words) {
    picture.text({kLegendLeft + 22, y}, "start", words);
    y += kLegendStep;
  };
  for (std::size_t i = 0; i < codes.size(); ++i) {
    picture.marker({kLegendLeft, y}, i + 1, codes[i].spec == chosen);
    caption(codes[i].spec + (codes[i].spec == chosen ? " (default)" : ""));
  }
  y += kLegendStep / 2;
  picture.line({{kLegendLeft - 12, y}, {kLegendLeft + 12, y}}, kBoundLine);
  caption("Cut-set bound: no code lies below it");
  picture.line({{kLegendLeft - 12, y}, {kLegendLeft + 12, y}}, kSharingLine);
  caption("Time-sharing between MSR and MBR");
  y += 4;
  picture.extreme({kLegendLeft, y});
  caption("MSR: least space. MBR: least traffic");
  return y;
}

}  // namespace

std::string trade_off_plot(std::size_t nodes, std::size_t tolerance,
                           std::span<const codec::Figures> codes, std::string_view chosen) {
  const std::vector<codec::TradeOff> corners = codec::cut_set_corners(nodes, tolerance);
  const codec::TradeOff msr = corners.front();
  const codec::TradeOff mbr = corners.back();
  double most_space = mbr.space;
  for (const codec::Figures& code : codes) most_space = std::max(most_space, code.space());
  const Axis across(msr.space, most_space, kPlotLeft, kPlotRight);
  const Axis up(0, 1, kPlotBottom, kPlotTop);
  const auto place = [&](codec::TradeOff point) {
    return Pixel{across.pixel(point.space), up.pixel(point.repair)};
  };

  Picture picture;
  picture.text({kPlotLeft, 26}, "start",
               fmt::format("Codes for {} nodes, of which any {} may be lost", nodes, tolerance),
               R"(font-size="16" font-weight="bold")");
  draw_axes(picture, across, up);

  std::vector<Pixel> bound{{place(msr).x, kPlotTop}};
  for (const codec::TradeOff corner : corners) bound.push_back(place(corner));
  bound.push_back({kPlotRight, place(mbr).y});
  picture.line(bound, kBoundLine);
  picture.line({place(msr), place(mbr)}, kSharingLine);
  picture.extreme(place(msr));
  picture.extreme(place(mbr));
  picture.text({place(msr).x + 8, place(msr).y - 22}, "start", "MSR");
  picture.text({place(mbr).x, place(mbr).y + 24}, "middle", "MBR");

  // The default is drawn last, so that no neighbour hides it.
  for (const bool is_chosen : {false, true}) {
    for (std::size_t i = 0; i < codes.size(); ++i) {
      if ((codes[i].spec == chosen) != is_chosen) continue;
      picture.marker(place({codes[i].space(), codes[i].per_message_symbol(codes[i].repair_sent)}),
                     i + 1, is_chosen);
    }
  }
  return picture.finish(std::max(kPlotBottom + 56, draw_legend(picture, codes, chosen)));
}

}  // namespace steinerfs::tools
