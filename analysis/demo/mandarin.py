"""Mandarin sentences, written for the demo by a language model."""

from analysis.demo.speech import Voice

# Spaces part the words, and the second line is the reading.
_SENTENCES = (
    "今天 的 雨 真 大。\njin1 tian1 de5 yu3 zhen1 da4",
    "妈妈 在 门前 买 牛奶。\nma1 ma5 zai4 men2 qian2 mai3 niu2 nai3",
    "我们 明年 去 云南。\nwo3 men5 ming2 nian2 qu4 yun2 nan2",
    "弟弟 喜欢 看 电影。\ndi4 di5 xi3 huan5 kan4 dian4 ying3",
    "天 亮 了，鸟 飞 走 了。\ntian1 liang4 le5 niao3 fei1 zou3 le5",
    "老师 慢慢 地 念 课文。\nlao3 shi1 man4 man4 de5 nian4 ke4 wen2",
    "河边 有 三 棵 柳树。\nhe2 bian1 you3 san1 ke1 liu3 shu4",
    "爷爷 每天 喝 绿茶。\nye2 ye5 mei3 tian1 he1 lv4 cha2",
    "外面 冷，多 穿 件 毛衣。\nwai4 mian4 leng3 duo1 chuan1 jian4 mao2 yi1",
    "妹妹 养 了 两 只 猫。\nmei4 mei5 yang3 le5 liang3 zhi1 mao1",
    "火车 六 点 到 南京。\nhuo3 che1 liu4 dian3 dao4 nan2 jing1",
    "这 碗 面 的 味道 真 好。\nzhe4 wan3 mian4 de5 wei4 dao4 zhen1 hao3",
    "月亮 出来 了，院子 很 亮。\nyue4 liang5 chu1 lai2 le5 yuan4 zi5 hen3 liang4",
    "他 忘 了 带 雨衣。\nta1 wang4 le5 dai4 yu3 yi1",
    "邻居 送 来 两 条 鱼。\nlin2 ju1 song4 lai2 liang3 tiao2 yu2",
    "图书馆 离 学校 很 近。\ntu2 shu1 guan3 li2 xue2 xiao4 hen3 jin4",
    "风 停 了，我们 回家 吧。\nfeng1 ting2 le5 wo3 men5 hui2 jia1 ba5",
    "姐姐 正在 学 游泳。\njie3 jie5 zheng4 zai4 xue2 you2 yong3",
    "山 上 开 满 了 梅花。\nshan1 shang4 kai1 man3 le5 mei2 hua1",
    "请 听 完 录音，再 打分。\nqing3 ting1 wan2 lu4 yin1 zai4 da3 fen1",
)

VOICE = Voice(
    "cmn",
    _SENTENCES,
    espeak="cmn-latn-pinyin",
    # Given hanzi, eSpeak picks readings of its own; given pinyin, it takes a syllable for a word.
    spell=lambda syllable: syllable.text,
    shapes={"1": (5, 5), "2": (2.5, 2.5, 5), "3": (2, 1, 1), "4": (5.5, 4.5, 1.5), "5": (2.5, 2)},
)
