package app;

import java.util.Map;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.CookieValue;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.ModelAttribute;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseBody;
import org.springframework.web.util.HtmlUtils;

/** Views, bodies and redirects of Spring MVC. */
@Controller
public class ProfileController {
    public static class ProfileForm {
        private String nickname;
        private String returnTo;
        private int age;

        public String getNickname() { return nickname; }

        public void setNickname(String nickname) { this.nickname = nickname; }

        public String getReturnTo() { return returnTo; }

        public void setReturnTo(String returnTo) { this.returnTo = returnTo; }

        public int getAge() { return age; }

        public void setAge(int age) { this.age = age; }
    }

    @GetMapping("/profile")
    public String show(@RequestParam("name") String name, Model model) {
        model.addAttribute("name", name);
        return "profile/show"; // safe xss
    }

    @GetMapping("/profile/badge")
    @ResponseBody
    public String badge(@RequestParam("name") String name) {
        return "<span class=badge>" + name + "</span>"; // bug xss
    }

    @GetMapping(value = "/profile/title", produces = "text/html")
    @ResponseBody
    public String title(@RequestParam("name") String name) {
        return "<h1>" + HtmlUtils.htmlEscape(name) + "</h1>"; // safe xss
    }

    @GetMapping(value = "/profile/motto", produces = "text/html")
    @ResponseBody
    public String motto(@CookieValue("motto") String motto) {
        String stored = HtmlUtils.htmlEscape(motto);
        return "<q>" + HtmlUtils.htmlUnescape(stored) + "</q>"; // bug xss
    }

    @GetMapping(value = "/profile/name", produces = "application/json")
    @ResponseBody
    public String json(@RequestParam("name") String name) {
        return "{\"name\": \"" + name + "\"}"; // quiet xss
    }

    @GetMapping("/profile/summary")
    @ResponseBody
    public Map<String, String> summary(@RequestParam("name") String name) {
        return Map.of("name", name); // safe xss
    }

    /** A simple parameter without an annotation is bound by its name. */
    @GetMapping("/profile/greeting")
    @ResponseBody
    public String greeting(String name) {
        return "<p>Good morning, ".concat(name); // bug xss
    }

    @PostMapping("/profile/preview")
    @ResponseBody
    public String preview(ProfileForm form) {
        if (form.getAge() < 18) {
            return "<p>Too young: " + form.getAge() + "</p>"; // safe xss
        }
        return "<p>" + form.getNickname() + "</p>"; // bug xss
    }

    @PostMapping("/profile")
    public String save(@ModelAttribute("profile") ProfileForm form) {
        if (form.getReturnTo() == null) {
            return "redirect:/profile?name=" + form.getNickname(); // safe open-redirect
        }
        return "redirect:" + form.getReturnTo(); // bug open-redirect
    }

    @GetMapping("/profile/back")
    public String back(@RequestHeader("Referer") String referer) {
        return "redirect:" + referer; // bug open-redirect
    }

    @GetMapping("/u/{id}")
    public String shortLink(@PathVariable("id") long id) {
        return "redirect:/users/" + id; // safe open-redirect
    }

    /** In a body, the prefix is only text. */
    @GetMapping(value = "/profile/where", produces = "text/plain")
    @ResponseBody
    public String where(@RequestParam("to") String to) {
        return "redirect:" + to; // safe open-redirect
    }
}
